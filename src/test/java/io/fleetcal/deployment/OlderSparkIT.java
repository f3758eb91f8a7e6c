package io.fleetcal.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import io.fleetcal.Harness;
import io.fleetcal.lake.DuckDb;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The same jar under spark-submit on Spark 3.5 with Scala 2.12. */
class OlderSparkIT {
  private static final String VERSION = "3.5.10";

  @TempDir static Path installation;
  private static SparkHome home;

  @TempDir Path folder;

  @BeforeAll
  static void install() throws Exception {
    Path classpath = installation.resolve("classpath");
    Child.run(
        installation,
        Map.of(),
        "mvn",
        "-B",
        "-q",
        "-f",
        Child.PROJECT,
        "-Dquick",
        "dependency:build-classpath",
        "-Dspark.version=" + VERSION,
        "-Dscala.binary.version=2.12",
        "-DincludeScope=compile",
        "-Dmdep.outputFile=" + classpath);
    home = SparkHome.of(installation, classpath, "2.12");
  }

  @Test
  void recalibrateGivesTheEmbeddedResults() throws Exception {
    assertSameAsEmbedded("recalibrate", Results.SAMPLE);
  }

  @Test
  void evaluateGivesTheEmbeddedResults() throws Exception {
    assertSameAsEmbedded("evaluate", Results.evaluation(folder));
  }

  private void assertSameAsEmbedded(String command, Path job) throws Exception {
    Child.run(
        folder,
        home.environment(),
        installation.resolve("bin/spark-submit"),
        "--master",
        "local[1]",
        Child.PROJECT.resolve("target/fleetcal.jar"),
        command,
        job,
        "--output",
        "older");
    Path manifest = Harness.latest(folder.resolve("older")).resolve("manifest.json");
    assertThat(DuckDb.query("select versions.spark from '" + manifest + "'"))
        .containsExactly(VERSION);
    Harness.run(command, job, "--output", folder.resolve("embedded")).succeeds();
    Results.assertSameToTheBit(folder.resolve("older"), folder.resolve("embedded"));
  }
}
