package io.fleetcal.calibration.model;

/** Stored state is not enough for this instrument: start again from all of its records. */
public final class HistoryNeeded extends RuntimeException {
  private static final long serialVersionUID = 1L;
  private boolean isLate;

  public HistoryNeeded() {
    super(null, null, false, false);
  }

  public static HistoryNeeded forLateRecord() {
    HistoryNeeded needed = new HistoryNeeded();
    needed.isLate = true;
    return needed;
  }

  /**
   * Whether a new record belongs among those that the filter has taken in, or may be a copy of one.
   */
  public boolean isLate() {
    return isLate;
  }
}
