package io.fleetcal.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.io.file.PathUtils;

/** The speed targets of simulated fleets, each timed as a whole process. */
final class FleetTargets {
  private static final int INSTRUMENTS = 200_000;
  private static final int VISITS = 10;

  /** So few instruments that their job is all start-up. */
  private static final int HANDFUL = 100;

  /** The share of the records that a second night brings. */
  private static final String NEW_SHARE = "0.01";

  private final Stopwatch stopwatch;
  private final Scoreboard board;
  private final int shrink;
  private final int rounds;
  private final Map<List<Object>, Path> simulated = new HashMap<>();

  /** One process, which gives its seconds. */
  private interface Timed {
    double seconds() throws IOException;
  }

  /** Every size is divided by {@code shrink}, and every time is the median of so many rounds. */
  FleetTargets(Stopwatch stopwatch, Scoreboard board, int shrink, int rounds) {
    this.stopwatch = stopwatch;
    this.board = board;
    this.shrink = shrink;
    this.rounds = rounds;
  }

  void fullRun() throws IOException {
    Path fleet = afterFirstNight(INSTRUMENTS, VISITS);
    Path handful = simulated(HANDFUL, VISITS);
    Path single = simulated(1, (long) INSTRUMENTS * VISITS / shrink);
    Path readings = stopwatch.freshFolder();
    stopwatch.warm("local[*]", List.of(List.of("readings", fleet.resolve("records"), readings)));
    double[] seconds =
        medians(
            () -> stopwatch.floor(fleet.resolve("records")),
            () -> launch(recalibrate(fleet)),
            () -> launch(recalibrate(handful)),
            () -> secondNight(fleet),
            () ->
                launch(
                    List.of("correct", "conf/correct.yaml", "--output", stopwatch.freshFolder()),
                    "--set",
                    "calibration=" + fleet.resolve("out"),
                    "--set",
                    "measurements=" + readings),
            () -> launch(recalibrate(single)));
    board.within(
        4,
        "`recalibrate`, 200,000 instruments, 10 million records",
        seconds[1],
        seconds[0],
        "Spark's floor",
        1.3);
    double start = seconds[2];
    board.plain(4, "Start-up, which is taken off both sides of the next three", start, "s");
    double full = seconds[1] - start;
    board.within(4, "A night with 1 % new records", seconds[3] - start, full, "the full run", 0.25);
    board.within(4, "`correct`, 10 million readings", seconds[4] - start, full, "the full run", 1);
    board.within(
        4, "One instrument with 10 million records", seconds[5] - start, full, "the full run", 1);
  }

  void richerModels() throws IOException {
    Path fleet = simulated(INSTRUMENTS / shrink, VISITS);
    Path shocked =
        simulated(INSTRUMENTS / shrink, VISITS, "--shock-rate", "0.04", "--blunder-rate", "0.002");
    Path bounds = stopwatch.freshFolder();
    stopwatch.warm("local[*]", List.of(List.of("bounds", fleet, bounds)));
    double[] seconds =
        medians(
            () -> launch(recalibrate(fleet)),
            () ->
                launch(
                    recalibrate(fleet),
                    "--set",
                    "types.thermometer.tolerance=0.1 + 0.0005*abs(reference)",
                    "--set",
                    "types.multimeter.tolerance=5e-5 + 3.5e-5*abs(reference)"),
            () -> launch(recalibrate(fleet), BoundedFleet.overrides(bounds).toArray()),
            () -> launch(recalibrate(shocked)));
    board.within(
        10, "With a tolerance, and so with `points`", seconds[1], seconds[0], "without one", 2);
    board.within(10, "With a rectangular prior", seconds[2], seconds[0], "normal priors", 3);
    board.within(10, "With shocks and blunders", seconds[3], seconds[0], "without them", 2.5);
  }

  void startUp() throws IOException {
    Path records = simulated(HANDFUL, VISITS).resolve("records");
    double[] seconds =
        medians(
            () -> stopwatch.floor(records),
            () ->
                launch(
                    List.of(
                        "recalibrate",
                        "conf/fleet.yaml",
                        "--full",
                        "--output",
                        stopwatch.freshFolder())),
            () -> launch(List.of("--help")),
            () ->
                stopwatch.launcher(
                    2, "recalibrate", "conf/fleet.yaml", "--set", "types.thermometer.nois=1"));
    board.within(7, "The sample job", seconds[1], seconds[0], "a trivial Spark job", 1.5);
    board.under(7, "`--help`", seconds[2], "s", 1);
    board.under(7, "A job-file error", seconds[3], "s", 1);
  }

  void longerHistory() throws IOException {
    Path shorter = afterFirstNight(INSTRUMENTS / 2, 2);
    Path longer = afterFirstNight(INSTRUMENTS / 2, 20);
    double[] seconds = medians(() -> secondNight(shorter), () -> secondNight(longer));
    board.within(
        8,
        "A night with 1 % new records, ten times the history",
        seconds[1],
        seconds[0],
        "a tenth",
        1.25);
  }

  /** A fleet whose folder {@code out} holds a run of all but the newest of its records. */
  private Path afterFirstNight(int instruments, int visits) throws IOException {
    Path fleet = simulated(instruments / shrink, visits, "--later", NEW_SHARE);
    launch(List.of("recalibrate", fleet.resolve("job.yaml")));
    Files.move(fleet.resolve("later"), fleet.resolve("records/later"));
    return fleet;
  }

  private double secondNight(Path fleet) throws IOException {
    Path copy = Files.createDirectory(stopwatch.freshFolder());
    PathUtils.copyDirectory(fleet.resolve("out/runs"), copy.resolve("runs"));
    Files.copy(fleet.resolve("out/LATEST"), copy.resolve("LATEST"));
    return launch(List.of("recalibrate", fleet.resolve("job.yaml"), "--output", copy));
  }

  /** The processes take turns, so that a machine whose speed drifts treats them alike. */
  private double[] medians(Timed... processes) throws IOException {
    double[][] seconds = new double[processes.length][rounds];
    for (int round = 0; round < rounds; round++) {
      for (int i = 0; i < processes.length; i++) {
        seconds[i][round] = processes[i].seconds();
      }
    }
    return Arrays.stream(seconds)
        .mapToDouble(each -> Arrays.stream(each).sorted().toArray()[rounds / 2])
        .toArray();
  }

  private double launch(List<Object> command, Object... more) {
    return stopwatch.launcher(0, Stream.concat(command.stream(), Stream.of(more)).toArray());
  }

  List<Object> recalibrate(Path fleet) {
    return List.of(
        "recalibrate", fleet.resolve("job.yaml"), "--full", "--output", stopwatch.freshFolder());
  }

  Path simulated(long instruments, long visits, String... options) {
    List<Object> command =
        new ArrayList<>(List.of("simulate", "--instruments", instruments, "--visits", visits));
    command.addAll(List.of(options));
    return simulated.computeIfAbsent(
        command,
        words -> {
          Path folder = stopwatch.freshFolder();
          launch(words, "--output", folder);
          return folder;
        });
  }
}
