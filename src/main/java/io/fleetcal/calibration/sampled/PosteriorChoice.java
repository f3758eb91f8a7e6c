package io.fleetcal.calibration.sampled;

import io.fleetcal.calibration.filter.FleetMember;
import io.fleetcal.calibration.filter.GaussianCheck;
import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.model.HistoryNeeded;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.InstrumentType.Method;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.posterior.MixturePosterior;
import io.fleetcal.distribution.Quantity;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Whether an instrument's parameters are summarised from the filter's posterior or from draws.
 *
 * @param draws null for the filter's own summary
 * @param stored the sampler's draws, or the first of them, to keep
 * @param note what the user should know of the choice
 */
public record PosteriorChoice(
    @Nullable Draws draws, @Nullable StoredDraws stored, @Nullable String note) {
  /** A u that is still this share of the prior's has learnt nothing from the records. */
  private static final double UNTOUCHED = 0.999;

  /**
   * It may throw {@link Unsolvable} or {@link HistoryNeeded}.
   *
   * @param earlier the draws that an earlier run kept, which serve if nothing has changed
   */
  public static PosteriorChoice of(
      Recalibration recalibration,
      MixturePosterior posterior,
      @Nullable FleetMember member,
      @Nullable StoredDraws earlier,
      long key) {
    Instrument instrument = recalibration.instrument();
    Method method = instrument.model().type().method();
    Posterior gaussian = posterior.moments();
    if (method == Method.GUM
        && instrument
            .model()
            .type()
            .equation()
            .hasStepIn(Set.copyOf(instrument.model().quantities()))) {
      return new PosteriorChoice(
          null,
          null,
          "a parameter passes through a step of the equation, which method: gum does not see; use method: auto");
    }
    if (method == Method.GUM) {
      return new PosteriorChoice(
          null,
          null,
          recalibration.doShapesMatter()
              ? "method: gum takes its priors as normal, and their shapes or bounds would change the result; use method: auto"
              : null);
    }
    boolean holds = GaussianCheck.holds(recalibration, gaussian);
    Draws approximate =
        method == Method.AUTO && (holds || instrument.hasMixture())
            ? null
            : Draws.of(posterior, key);
    if ((method == Method.AUTO && holds)
        || (GaussianCheck.isExact(recalibration) && !instrument.hasMixture())) {
      return new PosteriorChoice(approximate, null, null);
    }
    String obstacle = obstacle(recalibration, member);
    if (obstacle != null) {
      return new PosteriorChoice(
          approximate,
          null,
          holds
              ? null
              : obstacle
                  + " the exact posterior cannot be sampled; the result rests on a linearised equation or a normal stand-in for a prior, and may be off by over 1 % of u");
    }
    if (!IntStream.range(0, gaussian.mean().length).allMatch(gaussian::isDetermined)) {
      return new PosteriorChoice(
          method == Method.AUTO ? null : approximate,
          null,
          "until all is determined there is no exact posterior, so the Gaussian one is used");
    }
    long count = instrument.model().type().draws();
    long fingerprint = StoredDraws.fingerprint(gaussian, recalibration.visits(), key);
    if (earlier != null && earlier.are(fingerprint, count)) {
      return new PosteriorChoice(earlier, earlier, note(earlier, instrument, gaussian));
    }
    try {
      Draws exact = ExactPosterior.of(recalibration, gaussian, member, key);
      if (exact == null) {
        return new PosteriorChoice(approximate, null, ExactPosterior.TOO_LARGE);
      }
      int kept = (int) Math.min(count, StoredDraws.MOST_NUMBERS / gaussian.mean().length);
      StoredDraws stored = StoredDraws.of(exact, gaussian.mean().length, kept, fingerprint);
      return new PosteriorChoice(
          kept == count ? stored : exact, stored, note(stored, instrument, gaussian));
    } catch (HistoryNeeded e) {
      if (member == null) {
        throw e;
      }
      return new PosteriorChoice(
          approximate,
          null,
          "its history is too long to keep for the fleet, so the draws are of the Gaussian posterior");
    }
  }

  /** What the sampler's model has no place for. */
  private static @Nullable String obstacle(
      Recalibration recalibration, @Nullable FleetMember member) {
    if (recalibration.instrument().hasMixture()) {
      return "with shocks or blunders";
    }
    if (recalibration.visits() > 0 && GaussianCheck.walks(recalibration.instrument())) {
      return "with `walk`";
    }
    if (member != null && member.withheld() > 0) {
      return "with readings withheld from the fleet";
    }
    return (member == null ? recalibration.contradicted() : member.contradicted()).isEmpty()
        ? null
        : "with a bound set aside";
  }

  /**
   * Tells of rival solutions, or of a prior with no variance that the records have not given one.
   */
  private static @Nullable String note(Draws exact, Instrument instrument, Posterior gaussian) {
    if (exact.hasRival()) {
      return "the records allow several solutions, and the estimate and interval span them all; bound the priors to the one that is meant";
    }
    List<Quantity> priors = instrument.priors();
    for (int i = 0; i < priors.size(); i++) {
      if (priors.get(i).tailOrder() <= 2 && gaussian.sd(i) > UNTOUCHED * priors.get(i).u()) {
        return "the prior of '%s' is a t with 2 dof or fewer, so its interval holds but its u does not exist"
            .formatted(instrument.model().quantities().get(i));
      }
    }
    return null;
  }
}
