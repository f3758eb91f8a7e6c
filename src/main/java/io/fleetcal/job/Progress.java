package io.fleetcal.job;

import java.io.PrintWriter;
import java.util.Locale;
import java.util.Timer;
import java.util.TimerTask;
import org.apache.spark.SparkStageInfo;
import org.apache.spark.api.java.JavaSparkStatusTracker;
import org.jspecify.annotations.Nullable;

/** Progress on standard error, in whole lines so that a scheduler's log stays readable. */
final class Progress {

  /** How often the timer looks whether a line is due. */
  private static final long POLL_MILLIS = 1000;

  /** A shorter step needs no sign of life. */
  private static final double LEAST_SILENCE_SECONDS = 5;

  private final PrintWriter err;
  private final long start = System.nanoTime();
  private double lastLine;
  private @Nullable Timer timer;

  Progress(PrintWriter err) {
    this.err = err;
  }

  synchronized void step(String step) {
    line(String.format(Locale.ROOT, "[%5.1f s] %s", seconds(), step));
  }

  synchronized void line(String line) {
    lastLine = seconds();
    err.println(line);
    err.flush();
  }

  /** Counts Spark's tasks aloud whenever a step has been silent for long. */
  synchronized void follow(JavaSparkStatusTracker tracker) {
    timer = new Timer("fleetcal-progress", true);
    timer.schedule(
        new TimerTask() {
          @Override
          public void run() {
            countTasks(tracker);
          }
        },
        POLL_MILLIS,
        POLL_MILLIS);
  }

  private synchronized void countTasks(JavaSparkStatusTracker tracker) {
    // The lines thin out as the run grows long.
    if (timer == null || seconds() - lastLine < Math.max(LEAST_SILENCE_SECONDS, lastLine / 10)) {
      return;
    }
    int done = 0;
    int all = 0;
    for (int id : tracker.getActiveStageIds()) {
      SparkStageInfo stage = tracker.getStageInfo(id);
      if (stage != null) {
        done += stage.numCompletedTasks();
        all += stage.numTasks();
      }
    }
    if (all > 2) {
      step("  " + done + " of " + all + " tasks done");
    }
  }

  synchronized void close() {
    if (timer != null) {
      timer.cancel();
      timer = null;
    }
  }

  private double seconds() {
    return (System.nanoTime() - start) / 1e9;
  }
}
