package io.fleetcal.calibration.tuning;

import java.io.Serializable;

/**
 * Part of a fleet's history: the records before a time, of the instruments whose {@link
 * InstrumentHistory#place(String) place} is at least {@code from} and under {@code to}.
 */
public record Subset(double from, double to, long before) implements Serializable {
  static final Subset ALL = between(0, 1);

  static Subset between(double from, double to) {
    return new Subset(from, to, Long.MAX_VALUE);
  }

  public boolean has(String id) {
    double place = InstrumentHistory.place(id);
    return place >= from && place < to;
  }

  boolean hasAllTimes() {
    return before == Long.MAX_VALUE;
  }

  /** The records of a selected instrument that are early enough. */
  InstrumentHistory cut(InstrumentHistory history) {
    return hasAllTimes()
        ? history
        : history.with(history.records().stream().filter(row -> row.time() < before).toList());
  }
}
