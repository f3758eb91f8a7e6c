package io.fleetcal.config;

import io.fleetcal.calibration.model.InstrumentType.Method;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * A {@code correct} job file, validated.
 *
 * @param calibration the output of {@code recalibrate}, or one of its runs
 * @param method null for each type's own, like {@code draws}
 */
public record CorrectSpec(
    Settings settings,
    String calibration,
    TableSpec measurements,
    @Nullable Method method,
    @Nullable Long draws)
    implements Serializable {

  public static CorrectSpec read(JobFile file) {
    Node root = file.root();
    Settings settings = Settings.read(root, "calibration", "measurements", "method", "draws");
    String calibration = root.require("calibration").location();
    if ((calibration + "/").startsWith(settings.output() + "/")
        || settings.output().startsWith(calibration + "/")) {
      throw root.require("output")
          .error("the output overlaps the calibration. Choose another folder.");
    }
    return new CorrectSpec(
        settings,
        calibration,
        TableSpec.read(root.require("measurements")),
        root.get("method").map(node -> node.choice(Method.class)).orElse(null),
        root.get("draws").map(TypeReader::draws).orElse(null));
  }
}
