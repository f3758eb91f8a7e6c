package io.fleetcal.calibration;

import io.fleetcal.calibration.InstrumentType.Method;
import java.util.Arrays;
import java.util.function.Supplier;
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

  /** Whether the exact posterior may be wanted once the fleet has learnt, and so the records. */
  static boolean mayWantRecords(Recalibration recalibration, Supplier<Posterior> own) {
    Instrument instrument = recalibration.instrument();
    Method method = instrument.model().type().method();
    if (method == Method.GUM || walks(instrument) || GaussianCheck.isExact(recalibration)) {
      return false;
    }
    // The fleet narrows the posterior, which helps a bent equation, but may move it toward a bound.
    return method == Method.MONTE_CARLO
        || !GaussianCheck.hasGaussianPriors(instrument)
        || !GaussianCheck.holds(recalibration, own.get());
  }

  private static boolean walks(Instrument instrument) {
    return Arrays.stream(instrument.walks()).anyMatch(walk -> walk > 0);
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
    if (recalibration.visits() > 0 && walks(instrument)) {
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
    try {
      return ExactPosterior.choose(recalibration, gaussian, fleet, key);
    } catch (HistoryNeeded e) {
      if (fleet == null) {
        throw e;
      }
      return new PosteriorChoice(
          approximate,
          "its history is too long to keep for the fleet, so the draws are of the Gaussian posterior");
    }
  }
}
