package io.fleetcal.calibration.sampled;

import io.fleetcal.InputException;
import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.model.Unsolvable;
import io.fleetcal.calibration.sampled.HistoryLikelihood.Sum;
import io.fleetcal.calibration.standards.LatentPosterior;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.inference.JointPrior;
import io.fleetcal.inference.Likelihood;
import io.fleetcal.inference.LocatedPosterior;
import io.fleetcal.inference.sampling.Chain;
import io.fleetcal.inference.sampling.ChainTally;
import io.fleetcal.inference.sampling.InferenceException;
import io.fleetcal.inference.sampling.Sampler;
import io.fleetcal.montecarlo.Blocks;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.random.RandomStream;
import io.fleetcal.numeric.random.StreamKeys;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Draws of an instrument's exact posterior: the priors as stated, and the equation as it stands.
 */
final class ExactPosterior implements Draws {
  /** Each draw visits every reading. */
  private static final int MOST_READINGS = 20_000;

  private final JointPrior prior;
  private final Sampler sampler;
  private final boolean hasRival;
  private final Sum[] quantities;
  private final long key;
  private final long blocks;
  private final double[] tallies = new double[ChainTally.SIZE];
  private long tallied;

  private ExactPosterior(
      JointPrior prior, List<Likelihood> likelihoods, Sum[] quantities, long key, long draws) {

    this.quantities = quantities;
    this.key = StreamKeys.with(key, "exact");
    this.blocks = Blocks.count(draws);
    RandomStream stream = new RandomStream(StreamKeys.with(key, "fit"));
    LocatedPosterior located = LocatedPosterior.of(prior, likelihoods, stream);
    this.prior = located.prior();
    this.sampler = Sampler.fit(located.density(), located.search(), stream);
    this.hasRival = located.search().hasRival();
  }

  /** It may throw {@link Unsolvable} or {@link HistoryNeeded}. */
  static PosteriorChoice choose(
      Recalibration recalibration, Posterior gaussian, @Nullable LatentPosterior fleet, long key) {
    Instrument instrument = recalibration.instrument();
    ExactModel model = new ExactModel(instrument, recalibration.filter(), gaussian);
    if (model.unknowns() > Sampler.MOST_UNKNOWNS || model.readings() > MOST_READINGS) {
      return new PosteriorChoice(
          Draws.gaussian(gaussian, key),
          "with over %d unknowns or %d readings, the draws are of the Gaussian posterior, not the exact one"
              .formatted(Sampler.MOST_UNKNOWNS, MOST_READINGS));
    }
    List<Likelihood> likelihoods = new ArrayList<>(model.likelihoods());
    if (fleet != null && recalibration.latents().length > 0) {
      likelihoods.add(RestOfFleet.of(fleet, recalibration.likelihood(fleet), model.firstLatent()));
    }
    Sum[] quantities = model.quantitiesAt(gaussian.time());
    long draws = instrument.model().type().draws();
    ExactPosterior exact;
    try {
      try {
        exact = new ExactPosterior(model.prior(), likelihoods, quantities, key, draws);
      } catch (InferenceException | InputException e) {
        if (!model.hasForgotten()) {
          throw e;
        }
        exact = new ExactPosterior(model.widenedPrior(), likelihoods, quantities, key, draws);
      }
    } catch (InferenceException | InputException e) {
      throw failure(e);
    }
    return new PosteriorChoice(
        exact,
        exact.hasRival
            ? "the records allow several solutions, and the estimate and interval span them all; bound the priors to the one that is meant"
            : noteOfTails(recalibration, gaussian));
  }

  private static Unsolvable failure(RuntimeException cause) {
    return new Unsolvable("its exact posterior cannot be sampled: " + cause.getMessage());
  }

  /** Names a prior that has no variance, unless the records have plainly given it one. */
  private static @Nullable String noteOfTails(Recalibration recalibration, Posterior gaussian) {
    List<Quantity> priors = recalibration.instrument().priors();
    for (int i = 0; i < priors.size(); i++) {
      double variance = Vectors.dot(gaussian.root()[i], gaussian.root()[i]);
      if (priors.get(i).tailOrder() <= 2 && Math.sqrt(variance) > 0.999 * priors.get(i).u()) {
        return "the prior of '%s' is a t with 2 dof or fewer, so its interval holds but its u does not exist"
            .formatted(recalibration.instrument().model().quantities().get(i));
      }
    }
    return null;
  }

  @Override
  public void fill(long block, double[][] out, int n) {
    Chain chain = sampler.chain(new RandomStream(StreamKeys.with(key, block)));
    double[] values = new double[prior.names().size()];
    for (int i = 0; i < n; i++) {
      prior.values(chain.next(), values);
      for (int q = 0; q < quantities.length; q++) {
        out[q][i] = quantities[q].at(values);
      }
    }
    if (block == tallied) {
      chain.tally().addTo(tallies, 0);
      if (++tallied == blocks && ChainTally.read(tallies, 0).hasCollapsed()) {
        throw failure(Sampler.tooFew());
      }
    }
  }
}
