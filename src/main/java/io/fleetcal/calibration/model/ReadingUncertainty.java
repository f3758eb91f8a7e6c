package io.fleetcal.calibration.model;

/** The uncertainty of a single reading, as planning, recalibration and correction all take it. */
public final class ReadingUncertainty {
  private ReadingUncertainty() {}

  /** Of noise with this sd, rounded to a step: {@code sd^2 + step^2/12} (GUM F.2.2.1). */
  public static double variance(double sd, double step) {
    return sd * sd + step * step / 12;
  }

  /**
   * Of a value read with a calibrated instrument: its own random sd, and the variance that the
   * calibration leaves in it (Tuninsky (34), (35)).
   */
  public static double combined(double random, double calibrationVariance) {
    return Math.sqrt(random * random + calibrationVariance);
  }
}
