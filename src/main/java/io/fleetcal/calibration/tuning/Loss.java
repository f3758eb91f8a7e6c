package io.fleetcal.calibration.tuning;

/** What tuning minimises. */
public enum Loss {
  /** Minus the summed log evidence of all visits. */
  PLAIN,
  /** The same, with a constant for each visit in conflict. */
  ROBUST
}
