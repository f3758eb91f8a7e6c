package io.fleetcal.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.LongFunction;
import org.apache.commons.io.file.PathUtils;

/** Measures the speed targets beside their baselines. It is what jobs/benchmark runs. */
final class Targets {
  private static final List<String> ALL =
      List.of("1", "2", "3", "4", "5", "6", "7", "8", "9", "10");
  private static final int ROW_DRAWS = 10_000;

  /** For the first few runs the JIT is still at work, which on one core has the other for free. */
  private static final int RUNS = 6;

  private final Path scratch;
  private final Stopwatch stopwatch;
  private final Scoreboard board = new Scoreboard();

  /** What every size is divided by. */
  private final int shrink;

  private final FleetTargets fleets;

  private Targets(Path scratch, int shrink, int rounds) {
    this.scratch = scratch;
    this.stopwatch = new Stopwatch(scratch);
    this.shrink = shrink;
    fleets = new FleetTargets(stopwatch, board, shrink, rounds);
  }

  public static void main(String[] args) throws IOException {
    List<String> chosen = new ArrayList<>(List.of(args));
    boolean isQuick = chosen.remove("--quick");
    int rounds = chosen.remove("--once") ? 1 : 3;
    if (!ALL.containsAll(chosen)) {
      System.err.println(
          "Usage: jobs/benchmark [--quick] [--once] [TARGET]...   The targets are 1 to 10.");
      System.exit(2);
    }
    Path scratch = Files.createTempDirectory(Path.of("target").toAbsolutePath(), "benchmark-");
    Targets targets = new Targets(scratch, isQuick ? 20 : 1, rounds);
    boolean isWhole = true;
    try {
      for (String target : chosen.isEmpty() ? ALL : chosen) {
        isWhole &= targets.measure(Integer.parseInt(target));
      }
    } finally {
      PathUtils.deleteDirectory(scratch);
    }
    System.out.printf(
        Locale.ROOT,
        "%s%n%d cores (%s), Java %s, a heap of %s, NumPy %s.%s%n",
        targets.board,
        Runtime.getRuntime().availableProcessors(),
        System.getProperty("os.arch"),
        System.getProperty("java.version"),
        Stopwatch.HEAP,
        targets.stopwatch.numpyVersion(),
        isQuick ? " The jobs were a twentieth of their size, so these figures judge nothing." : "");
    System.exit(isWhole ? 0 : 1);
  }

  private boolean measure(int target) {
    System.err.println("Target " + target + " ...");
    try {
      switch (target) {
        case 1 -> monteCarlo();
        case 2 -> twoCores();
        case 3 -> filter();
        case 4 -> fleets.fullRun();
        case 5 ->
            board.under(
                5,
                "GUM method, a row, kernel",
                stopwatch.kernel("EvaluateBenchmark.gum$"),
                "ns",
                2000);
        case 6 -> growth();
        case 7 -> fleets.startUp();
        case 8 -> fleets.longerHistory();
        case 9 -> SobolAgainstNumPy.measure(stopwatch, board);
        default -> fleets.richerModels();
      }
      return true;
    } catch (IOException | RuntimeException e) {
      System.err.println(e.getMessage());
      board.failed(target, "Could not be measured; standard error says why");
      return false;
    }
  }

  private void monteCarlo() {
    List<Workload> workloads = List.of(Workload.values());
    Map<String, Double> numpy = stopwatch.numpy(workloads.stream().map(w -> w.baseline).toList());
    double[] jobs = onOneCore(workloads);
    for (int i = 0; i < jobs.length; i++) {
      Workload workload = workloads.get(i);
      double baseline = numpy.getOrDefault(workload.baseline, Double.NaN);
      double kernel = stopwatch.kernel("EvaluateBenchmark." + workload.kernel + "$");
      board.faster(
          1, workload.title + ", a draw, kernel", kernel, baseline, "ns", "NumPy", workload.goal);
      double job = 1e9 * jobs[i] * shrink / workload.draws;
      board.faster(
          1, workload.title + ", a draw, whole job", job, baseline, "ns", "NumPy", workload.goal);
    }
  }

  /** In one JVM, since the code that the JIT makes differs in speed from one JVM to the next. */
  private void twoCores() {
    for (Workload workload : List.of(Workload.MASS, Workload.ROWS)) {
      List<List<Object>> commands = new ArrayList<>();
      commands.add(weighings(Workload.ROWS.draws / shrink / ROW_DRAWS));
      commands.add(weighings(Workload.ROWS.draws / shrink / ROW_DRAWS / 10));
      for (int run = 0; run < RUNS; run++) {
        commands.add(evaluate(workload, workload.draws / shrink / 10));
      }
      for (String master : List.of("local[1]", "local[2]")) {
        commands.add(List.of("master", master));
        commands.add(evaluate(workload, workload.draws / shrink / 10));
        commands.add(evaluate(workload, workload.draws / shrink));
        commands.add(evaluate(workload, workload.draws / shrink));
      }
      double[] seconds = stopwatch.warm("local[2]", commands);
      int last = seconds.length - 1;
      // The goal is for every run, so the slower on two cores stands against the faster on one.
      double one = Math.min(seconds[last - 5], seconds[last - 4]);
      double two = Math.max(seconds[last - 1], seconds[last]);
      board.faster(2, workload.title + ", two cores", two, one, "s", "one core", 1.85);
    }
  }

  /** The seconds of each workload's job: the best of several runs in one JVM. */
  private double[] onOneCore(List<Workload> workloads) {
    List<List<Object>> commands = new ArrayList<>();
    commands.add(weighings(Workload.ROWS.draws / shrink / ROW_DRAWS));
    for (Workload workload : workloads) {
      for (int run = 0; run < RUNS; run++) {
        commands.add(evaluate(workload, workload.draws / shrink));
      }
    }
    double[] seconds = stopwatch.warm("local[1]", commands);
    double[] best = new double[workloads.size()];
    Arrays.setAll(
        best, i -> Arrays.stream(seconds, 1 + RUNS * i, 1 + RUNS * (i + 1)).min().orElseThrow());
    return best;
  }

  private void filter() {
    double baseline = stopwatch.numpy(List.of("filter")).getOrDefault("filter", Double.NaN);
    board.faster(
        3,
        "The filter, a record, kernel",
        stopwatch.kernel("FilterBenchmark"),
        baseline,
        "ns",
        "NumPy",
        20);
  }

  private void growth() {
    long rows = Workload.ROWS.draws / shrink / ROW_DRAWS;
    stopwatch.warm("local[*]", List.of(weighings(rows / 10), weighings(rows)));
    tenfold("draws, to 1e9", Workload.MASS.draws, draws -> evaluate(Workload.MASS, draws));
    tenfold("rows, to 100,000", Workload.ROWS.draws, draws -> evaluate(Workload.ROWS, draws));
    tenfold(
        "instruments, to 200,000",
        200_000,
        instruments -> fleets.recalibrate(fleets.simulated(instruments, 10)));
    tenfold(
        "records of one instrument, to 10 million",
        2_000_000,
        visits -> fleets.recalibrate(fleets.simulated(1, visits)));
  }

  /** The small job runs twice, the first time to warm the JVM. */
  private void tenfold(String what, long size, LongFunction<List<Object>> job) {
    long large = size / shrink;
    double[] seconds =
        stopwatch.warm(
            "local[*]", List.of(job.apply(large / 10), job.apply(large / 10), job.apply(large)));
    board.within(6, "Ten times the " + what, seconds[2], seconds[1], "a tenth", 11);
  }

  private List<Object> weighings(long rows) {
    return List.of("weighings", rows, table(rows));
  }

  private Path table(long rows) {
    return scratch.resolve("weighings-" + rows);
  }

  private List<Object> evaluate(Workload workload, long draws) {
    String size =
        workload == Workload.ROWS ? "measurements=" + table(draws / ROW_DRAWS) : "draws=" + draws;
    return List.of(
        "evaluate", workload.jobFile(), "--set", size, "--output", stopwatch.freshFolder());
  }
}
