package io.fleetcal.calibration.tuning;

import java.util.List;

/**
 * What tuning found for one type.
 *
 * @param estimates one for each of the type's settings, in their order
 * @param holdouts settings with which to predict what they were not fitted to
 */
public record TunedType(List<Estimate> estimates, List<Holdout> holdouts) {
  /**
   * One setting. A number that does not exist is NaN.
   *
   * @param estimate at the evidence's maximum
   * @param used the posterior's rms for an sd, and else its mean; NaN to keep what the job states
   * @param notes what a reader must know of these numbers
   */
  public record Estimate(
      Setting setting, double estimate, double u, double used, List<String> notes) {}

  /** The values that are used when only part of the history is known. */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  public record Holdout(Subset fitted, double[] values) {}

  public double[] used() {
    return estimates.stream().mapToDouble(Estimate::used).toArray();
  }
}
