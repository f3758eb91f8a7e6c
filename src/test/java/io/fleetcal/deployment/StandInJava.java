package io.fleetcal.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import io.fleetcal.Harness;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/**
 * The packaged launcher over a script in place of Java, which counts the archives that it dumps.
 */
final class StandInJava {
  static final int EXIT_CODE = 3;

  private static final String SCRIPT =
      """
      #!/usr/bin/env bash
      cd "$JAVA_HOME"
      said='without an archive'
      for word in "$@"; do
        case $word in
          -Xinternalversion) exec cat version ;;
          -version) exit 0 ;;
          -XX:SharedArchiveFile=*) cmp -s version "${word#*=}" && said='with an archive' || said=stale ;;
          -XX:ArchiveClassesAtExit=*)
            echo dump | tee -a dumps /dev/stderr
            while [ -f hold ]; do sleep 0.05; done
            cp version "${word#*=}"
            exec grep -v broken version ;;
        esac
      done
      echo "$said"
      exit %d
      """
          .formatted(EXIT_CODE);

  final Path home;
  final Path jar;
  private final Path launcher;

  StandInJava(Path folder) throws IOException {
    home = folder.resolve("a jdk");
    jar = Harness.write(folder.resolve("fleet cal/lib/fleetcal.jar"), "");
    launcher =
        Harness.write(
            folder.resolve("fleet cal/jobs/fleetcal"),
            Harness.read(Child.PROJECT.resolve("jobs/fleetcal")));
    Harness.write(jar.resolveSibling("spark/spark.jar"), "");
    Harness.write(home.resolve("version"), "the first");
    Harness.write(home.resolve("dumps"), "");
    assertThat(Harness.write(home.resolve("bin/java"), SCRIPT).toFile().setExecutable(true))
        .isTrue();
  }

  Child start(Map<String, String> settings) throws IOException {
    Map<String, String> environment =
        new HashMap<>(Map.of("JAVA_HOME", home.toString(), "FLEETCAL_CACHE", ""));
    environment.putAll(settings);
    return Child.start(home, environment, "bash", launcher, "check");
  }

  int dumps() throws IOException {
    return Files.readAllLines(home.resolve("dumps")).size();
  }

  void runsWithArchive(int dumpsSoFar) throws Exception {
    runs("with an archive\n", dumpsSoFar, Map.of());
  }

  void runsWithoutArchive(int dumpsSoFar, Map<String, String> settings) throws Exception {
    runs("without an archive\n", dumpsSoFar, settings);
  }

  private void runs(String printed, int dumpsSoFar, Map<String, String> settings) throws Exception {
    try (Child child = start(settings)) {
      assertThat(child.exits(EXIT_CODE)).isEqualTo(printed);
    }
    assertThat(dumps()).isEqualTo(dumpsSoFar);
  }
}
