package io.fleetcal.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.fleetcal.Harness;
import java.io.File;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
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
            Map.of(),
            clone.resolve("jobs/fleetcal"),
            "recalibrate",
            clone.resolve("conf/fleet.yaml"));
    assertThat(printed).contains("Building FleetCal");
    assertThat(Results.rows(clone.resolve("out/fleet"), "instruments")).isNotEmpty();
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
