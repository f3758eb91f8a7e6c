package io.fleetcal.benchmark;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Times things, each in a process of its own. One that fails throws, with what it printed. */
final class Stopwatch {
  /** Every JVM gets this heap, so that no larger job is helped by a larger one. */
  static final String HEAP = "2g";

  private final Path scratch;
  private String numpyVersion = "not run";
  private int folders;

  private record Finished(double seconds, List<String> lines) {}

  Stopwatch(Path scratch) {
    this.scratch = scratch;
  }

  /** The nanoseconds of one operation of a JMH benchmark. */
  double kernel(String pattern) {
    try {
      OptionsBuilder options = new OptionsBuilder();
      options
          .include(pattern)
          .jvmArgs("-XX:+UseParallelGC", "-Xms" + HEAP, "-Xmx" + HEAP, "-XX:+AlwaysPreTouch")
          .verbosity(VerboseMode.SILENT)
          .shouldFailOnError(true);
      return new Runner(options.build()).runSingle().getPrimaryResult().getScore();
    } catch (RunnerException e) {
      throw new IllegalStateException("JMH could not run " + pattern + ": " + e, e);
    }
  }

  /** The nanoseconds a draw or a record of NumPy's models. */
  Map<String, Double> numpy(List<String> models) {
    return python("numpy_baseline.py", models);
  }

  /** The named numbers that one of the benchmark's scripts prints. */
  Map<String, Double> python(String script, List<String> arguments) {
    List<String> command = new ArrayList<>();
    command.add(Objects.requireNonNullElse(System.getenv("PYTHON"), "python3"));
    command.add("src/test/benchmark/" + script);
    command.addAll(arguments);
    List<String> lines = run(command, 0).lines;
    numpyVersion = lines.get(0).replace("version ", "");
    Map<String, Double> times = new HashMap<>();
    lines.stream()
        .skip(1)
        .map(line -> line.split(" ", -1))
        .forEach(words -> times.put(words[0], Double.valueOf(words[1])));
    return times;
  }

  String numpyVersion() {
    return numpyVersion;
  }

  /** The seconds of the launcher's whole process, which must end with this exit code. */
  double launcher(int exit, Object... args) {
    return run(
            Stream.concat(Stream.of("jobs/fleetcal"), Arrays.stream(args).map(String::valueOf))
                .toList(),
            exit)
        .seconds;
  }

  /** Each use is a fresh folder, so that no job finds an earlier run to compare with. */
  Path freshFolder() {
    return scratch.resolve("folder-" + folders++);
  }

  /** The seconds of the whole process of {@link SparkFloor}. */
  double floor(Path records) {
    return run(
            java(
                SparkFloor.class, List.of(records.toString(), scratch.resolve("floor").toString())),
            0)
        .seconds;
  }

  /** The seconds of each command, run one after another in one JVM. */
  double[] warm(String master, List<List<Object>> commands) {
    List<String> args = new ArrayList<>(List.of(master));
    commands.forEach(
        words -> args.add(words.stream().map(String::valueOf).collect(Collectors.joining("\t"))));
    return run(java(WarmJobs.class, args), 0).lines.stream()
        .filter(line -> line.matches("[\\d.E-]+"))
        .mapToDouble(Double::parseDouble)
        .toArray();
  }

  private static List<String> java(Class<?> main, List<String> args) {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    List<String> command =
        new ArrayList<>(
            List.of(
                java,
                "@conf/jvm.options",
                "-XX:+UseTransparentHugePages",
                "-Xmx" + HEAP,
                // The launcher's class-data archive. With -Xshare:on, a JVM that cannot use it
                // stops.
                "-Xshare:on",
                "-XX:SharedArchiveFile=target/launcher/classes.jsa",
                "-XX:+UnlockDiagnosticVMOptions",
                "-XX:ArchiveRelocationMode=0",
                "-cp",
                System.getProperty("java.class.path"),
                main.getName()));
    command.addAll(args);
    return command;
  }

  private Finished run(List<String> command, int exit) {
    Path out = scratch.resolve("stdout");
    Path err = scratch.resolve("stderr");
    ProcessBuilder builder =
        new ProcessBuilder(command).redirectOutput(out.toFile()).redirectError(err.toFile());
    builder.environment().put("FLEETCAL_HEAP", HEAP);
    try {
      long start = System.nanoTime();
      int code = builder.start().waitFor();
      double seconds = (System.nanoTime() - start) / 1e9;
      if (code != exit) {
        throw new IllegalStateException(
            command.get(0) + " ended with " + code + ":\n" + Files.readString(err));
      }
      return new Finished(seconds, Files.readAllLines(out));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("interrupted", e);
    }
  }
}
