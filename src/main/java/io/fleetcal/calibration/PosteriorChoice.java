package io.fleetcal.calibration;

import org.jspecify.annotations.Nullable;

/**
 * Whether an instrument's parameters are summarised from its Gaussian posterior or from draws.
 *
 * @param draws null for the Gaussian summary
 * @param note what the user should know of the choice
 */
record PosteriorChoice(@Nullable Draws draws, @Nullable String note) {

  /** It may throw {@link Unsolvable} or {@link HistoryNeeded}. */
  static PosteriorChoice of(
      Recalibration recalibration, Posterior gaussian, boolean isOfFleet, long key) {
    InstrumentType type = recalibration.instrument().model().type();
    if (type.method() != InstrumentType.Method.MONTE_CARLO) {
      return new PosteriorChoice(null, null);
    }
    return new PosteriorChoice(
        Draws.gaussian(gaussian, key), "the draws are of the Gaussian posterior");
  }
}
