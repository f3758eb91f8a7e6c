package io.fleetcal.calibration.sampled;

import io.fleetcal.calibration.filter.GaussianCheck;
import io.fleetcal.calibration.filter.HistoryNeeded;
import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.InstrumentType.Method;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.standards.LatentPosterior;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Whether an instrument's parameters are summarised from its Gaussian posterior or from draws.
 *
 * @param draws null for the Gaussian summary
 * @param note what the user should know of the choice
 */
public record PosteriorChoice(@Nullable Draws draws, @Nullable String note) {
  private static final PosteriorChoice GAUSSIAN = new PosteriorChoice(null, null);

  /** It may throw {@link Unsolvable} or {@link HistoryNeeded}. */
  public static PosteriorChoice of(
      Recalibration recalibration, Posterior gaussian, @Nullable LatentPosterior fleet, long key) {
    Instrument instrument = recalibration.instrument();
    Method method = instrument.model().type().method();
    if (method == Method.GUM
        || (method == Method.AUTO && GaussianCheck.holds(recalibration, gaussian))) {
      return GAUSSIAN;
    }
    Draws approximate = Draws.gaussian(gaussian, key);
    if (recalibration.visits() > 0 && GaussianCheck.walks(instrument)) {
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
