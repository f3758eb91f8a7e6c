package io.fleetcal.calibration.filter;

/** Stored state is not enough for this instrument: start again from all of its records. */
public final class HistoryNeeded extends RuntimeException {
  private static final long serialVersionUID = 1L;

  HistoryNeeded() {
    super(null, null, false, false);
  }
}
