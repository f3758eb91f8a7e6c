package io.fleetcal.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.fleetcal.Harness;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Headless Chromium, found on the PATH. */
final class Browser {
  /** The document as the browser built it, and what it complained of: bad SVG, blocked loads. */
  record Loaded(String dom, List<String> complaints) {}

  private Browser() {}

  /** Skips the test where there is no browser. */
  static Loaded load(Path page, Path scratch) throws IOException, InterruptedException {
    Optional<Path> program =
        Stream.of(System.getenv("PATH").split(File.pathSeparator))
            .flatMap(
                folder ->
                    Stream.of("chromium", "chromium-browser", "google-chrome")
                        .map(name -> Path.of(folder, name)))
            .filter(Files::isExecutable)
            .findFirst();
    if (program.isEmpty()) {
      System.err.println("No Chromium on the PATH, so the report is not loaded in a browser.");
    }
    assumeTrue(program.isPresent(), "no Chromium on the PATH");
    Path profile = Files.createTempDirectory(scratch, "browser");
    List<String> command =
        new ArrayList<>(
            List.of(
                program.get().toString(),
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--user-data-dir=" + profile,
                "--enable-logging=stderr",
                "--dump-dom",
                page.toUri().toString()));
    if (System.getProperty("user.name").equals("root")) {
      command.add(1, "--no-sandbox");
    }
    Path dom = profile.resolve("dom.html");
    Path log = profile.resolve("console.txt");
    Process process =
        new ProcessBuilder(command)
            .redirectOutput(dom.toFile())
            .redirectError(log.toFile())
            .start();
    try {
      assertThat(process.waitFor(2, TimeUnit.MINUTES)).as("the browser finished").isTrue();
    } finally {
      process.destroyForcibly();
    }
    return new Loaded(
        Harness.read(dom),
        Harness.read(log).lines().filter(line -> line.contains(":CONSOLE")).toList());
  }
}
