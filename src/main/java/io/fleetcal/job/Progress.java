package io.fleetcal.job;

import java.io.PrintWriter;
import java.util.Locale;
import java.util.Timer;
import java.util.TimerTask;
import org.jspecify.annotations.Nullable;

/** Progress on standard error, in whole lines so that a scheduler's log stays readable. */
final class Progress {

  /** How often the timer looks whether a line is due. */
  private static final long POLL_MILLIS = 1000;

  /** A shorter step needs no sign of life. */
  private static final double LEAST_SILENCE_SECONDS = 5;

  /** A stage's first moments say little of its pace. */
  private static final double LEAST_STAGE_SECONDS = 3;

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

  /** Tells how far a step has come whenever it has been silent for long. */
  synchronized void follow(StageMeter meter) {
    timer = new Timer("fleetcal-progress", true);
    timer.schedule(
        new TimerTask() {
          @Override
          public void run() {
            tell(meter);
          }
        },
        POLL_MILLIS,
        POLL_MILLIS);
  }

  private synchronized void tell(StageMeter meter) {
    // The lines thin out as the run grows long.
    if (timer == null || seconds() - lastLine < Math.max(LEAST_SILENCE_SECONDS, lastLine / 10)) {
      return;
    }
    meter
        .read()
        .filter(reading -> reading.done() > 0 && reading.seconds() >= LEAST_STAGE_SECONDS)
        .ifPresent(reading -> step("  " + reading.words()));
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
