package io.fleetcal.job.correct;

/** Why a corrected value may be further off than its u says. The summary counts each. */
enum Caution {
  CONFLICT("by an instrument in conflict"),
  NO_RECORDS("by an instrument without records"),
  OVERDUE("by an overdue instrument"),
  ADJUSTED("after an adjustment that the calibration has not taken in"),
  OUTSIDE_RANGE("outside the calibrated range");

  private final String label;

  Caution(String label) {
    this.label = label;
  }

  /** Follows a number of readings. */
  String label() {
    return label;
  }
}
