package io.fleetcal.calibration;

import io.fleetcal.calibration.InstrumentType.Method;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Whether an instrument's parameters are summarised from its Gaussian posterior or from draws.
 *
 * @param draws null for the Gaussian summary
 * @param note what the user should know of the choice
 */
record PosteriorChoice(@Nullable Draws draws, @Nullable String note) {
  private static final PosteriorChoice GAUSSIAN = new PosteriorChoice(null, null);

  /** For a caller that does not have the fleet's posterior at hand. */
  static PosteriorChoice of(
      Recalibration recalibration, Posterior gaussian, boolean isOfFleet, long key) {
    PosteriorChoice alone = of(recalibration, gaussian, null, key);
    return isOfFleet && recalibration.causes().length > 0 && alone.draws instanceof ExactPosterior
        ? new PosteriorChoice(
            Draws.gaussian(gaussian, key), "the draws are of the fleet's Gaussian posterior")
        : alone;
  }

  /** It may throw {@link Unsolvable} or {@link HistoryNeeded}. */
  static PosteriorChoice of(
      Recalibration recalibration, Posterior gaussian, @Nullable CausePosterior fleet, long key) {
    Instrument instrument = recalibration.instrument();
    Method method = instrument.model().type().method();
    if (method == Method.GUM
        || (method == Method.AUTO && GaussianCheck.holds(recalibration, gaussian))) {
      return GAUSSIAN;
    }
    Draws approximate = Draws.gaussian(gaussian, key);
    if (recalibration.visits() > 0
        && Arrays.stream(instrument.walks()).anyMatch(walk -> walk > 0)) {
      return new PosteriorChoice(
          approximate, "with `walk`, the draws are of the Gaussian posterior, not the exact one");
    }
    if (GaussianCheck.isExact(recalibration)) {
      return new PosteriorChoice(approximate, null);
    }
    if (!IntStream.range(0, gaussian.mean().length).allMatch(gaussian::isDetermined)) {
      return new PosteriorChoice(
          method == Method.AUTO ? null : approximate,
          "until all is determined there is no exact posterior, so the Gaussian one is used");
    }
    return ExactPosterior.choose(recalibration, gaussian, fleet, key);
  }
}
