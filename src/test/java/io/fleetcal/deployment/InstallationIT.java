package io.fleetcal.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.fleetcal.Harness;
import io.fleetcal.lake.DuckDb;
import java.io.File;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The launcher as users get it: from the archive or a clone, in a path with spaces. */
class InstallationIT {
  @TempDir static Path shared;
  private static Path unpacked;
  private static Path expected;

  @TempDir Path folder;

  @BeforeAll
  static void unpack() throws Exception {
    unpacked = Files.createDirectory(shared.resolve("my tools"));
    try (DirectoryStream<Path> archives =
        Files.newDirectoryStream(Child.PROJECT.resolve("target"), "fleetcal-*.tar.gz")) {
      Child.run(
          shared,
          Map.of(),
          "tar",
          "-xzf",
          archives.iterator().next(),
          "--strip-components=1",
          "-C",
          unpacked);
    }
    expected = shared.resolve("expected");
    Harness.run("recalibrate", Results.SAMPLE, "--output", expected).succeeds();
  }

  @Test
  void theArchiveRunsANightWithOnlyAJdk() throws Exception {
    Child.run(
        folder,
        Map.of("PATH", toolsWithoutMaven().toString()),
        unpacked.resolve("jobs/nightly"),
        unpacked.resolve("conf/fleet.yaml"),
        "the results");
    Results.assertSameToTheBit(folder.resolve("the results"), expected);
    assertThat(folder.resolve("the results/report.html")).isNotEmptyFile();
    assertThat(unpacked.resolve("lib/classes.jsa")).isNotEmptyFile();
  }

  @Test
  void theClassDataArchiveIsMadeOnceAndNeverDisturbsTheCommand() throws Exception {
    StandInJava java = new StandInJava(folder);
    java.runsWithArchive(1);
    java.runsWithArchive(1);
    Files.setLastModifiedTime(java.jar, FileTime.fromMillis(0));
    java.runsWithArchive(2);
    Harness.write(java.home.resolve("version"), "a later one");
    java.runsWithArchive(3);
    Harness.write(java.jar.resolveSibling("classes.jsa"), "cut");
    java.runsWithArchive(4);

    // A second run goes on while the first makes the archive.
    Harness.write(java.home.resolve("version"), "a slow one");
    Path hold = Harness.write(java.home.resolve("hold"), "");
    try (Child first = java.start(Map.of())) {
      first.await("the dump", () -> java.dumps() == 5);
      java.runsWithoutArchive(5, Map.of());
      Files.delete(hold);
      assertThat(first.exits(StandInJava.EXIT_CODE)).isEqualTo("with an archive\n");
    }

    // A folder under a file cannot be written, even by root.
    java.runsWithoutArchive(5, Map.of("FLEETCAL_CACHE", java.jar + "/cache"));
    java.runsWithoutArchive(5, Map.of("FLEETCAL_CACHE", "off"));
    Harness.write(java.home.resolve("version"), "broken");
    java.runsWithoutArchive(6, Map.of());
    java.runsWithoutArchive(6, Map.of());
  }

  @Test
  void aKilledDriverLeavesThePublishedRunAndTheNextRunSweepsUp() throws Exception {
    Path output = folder.resolve("out");
    Harness.run("recalibrate", Results.SAMPLE, "--output", output).succeeds();
    Path published = Harness.latest(output);
    try (Child driver =
        Child.start(
            folder,
            Map.of(),
            unpacked.resolve("jobs/fleetcal"),
            "recalibrate",
            Results.SAMPLE,
            "--full",
            "--output",
            output)) {
      driver.await("a task that writes", () -> Results.isBeingWritten(output, "visits"));
    }
    assertThat(output.resolve("_work")).isNotEmptyDirectory();
    assertThat(Harness.latest(output)).isEqualTo(published);
    Results.assertSameToTheBit(output, expected);

    Harness.run("recalibrate", Results.SAMPLE, "--output", output).succeeds();
    assertThat(Results.rows(output, "summaries")).isEqualTo(Results.rows(expected, "summaries"));
    assertThat(output.resolve("runs").toFile().list()).hasSize(2);
    if (Files.exists(Path.of("/proc/self/ns/pid"))) {
      assertThat(output.resolve("_work")).doesNotExist();
    }
  }

  @Test
  void aFreshCloneBuildsItselfAndRunsTheSample() throws Exception {
    assumeTrue(Files.exists(Child.PROJECT.resolve(".git")), "the sources are not a git checkout");
    Path clone = folder.resolve("my projects/fleet cal");
    Child.run(folder, Map.of(), "git", "clone", "--quiet", "file://" + Child.PROJECT, clone);
    String printed =
        Child.run(
            folder,
            Map.of("FLEETCAL_CACHE", "off"),
            clone.resolve("jobs/fleetcal"),
            "recalibrate",
            clone.resolve("conf/fleet.yaml"));
    assertThat(printed).contains("Building FleetCal");
    assertThat(Results.rows(clone.resolve("out/fleet"), "instruments")).isNotEmpty();
  }

  @Test
  void theArchiveLoadsAPackageAndTakesSparksSettings() throws Exception {
    // Ivy is pointed at Maven's local repository, which has the jar by now.
    Path jar = Jars.resolve(Lakehouse.ICEBERG).get(0);
    String repository = jar.toUri().toString().replaceFirst("org/apache/iceberg/.*", "");
    Path ivy =
        Harness.write(
            folder.resolve("ivy.xml"),
            """
      <ivysettings>
        <settings defaultResolver="local"/>
        <resolvers><ibiblio name="local" m2compatible="true" usepoms="false" root="%s"/></resolvers>
      </ivysettings>
      """
                .formatted(repository));
    List<Object> command =
        new ArrayList<>(
            List.of(
                unpacked.resolve("jobs/fleetcal"),
                "evaluate",
                Child.PROJECT.resolve("conf/examples/mass.yaml"),
                "--output",
                "out",
                "--set",
                "tables=lake.results"));
    command.addAll(
        List.of(
            "--packages=" + Lakehouse.ICEBERG,
            "--conf",
            "spark.jars.ivySettings=" + ivy,
            "--conf",
            "spark.jars.ivy=" + folder.resolve("ivy")));
    command.addAll(
        List.of(
            "--conf",
            "spark.driver.memory=1g",
            "--conf=spark.driver.extraJavaOptions=-XshowSettings -Dlab='room 4'"));
    command.addAll(Lakehouse.icebergOptions(folder));
    assertThat(Child.run(folder, Map.of(), command.toArray()))
        .contains("Max. Heap Size: 1.00G", "lab = room 4");
    assertThat(
            DuckDb.query(
                "select run_id from '%s/iceberg/results/runs/data/*.parquet'".formatted(folder)))
        .containsExactly(Harness.latest(folder.resolve("out")).getFileName().toString());
  }

  /** The system's tools, but for those that could build anything. */
  private Path toolsWithoutMaven() throws IOException {
    Path bin = Files.createDirectory(folder.resolve("bin"));
    for (String tools : List.of("/usr/bin", "/bin")) {
      for (File tool : new File(tools).listFiles()) {
        Path link = bin.resolve(tool.getName());
        if (!tool.getName().matches("mvn.*|git.*") && !Files.isSymbolicLink(link)) {
          Files.createSymbolicLink(link, tool.toPath());
        }
      }
    }
    return bin;
  }
}
