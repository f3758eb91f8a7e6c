package io.fleetcal.calibration.sampled;

import io.fleetcal.InputException;
import io.fleetcal.calibration.filter.FleetMember;
import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.model.Unsolvable;
import io.fleetcal.calibration.sampled.HistoryLikelihood.Sum;
import io.fleetcal.inference.JointPrior;
import io.fleetcal.inference.Likelihood;
import io.fleetcal.inference.LocatedPosterior;
import io.fleetcal.inference.sampling.Chain;
import io.fleetcal.inference.sampling.ChainTally;
import io.fleetcal.inference.sampling.InferenceException;
import io.fleetcal.inference.sampling.Sampler;
import io.fleetcal.montecarlo.Blocks;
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

  static final String TOO_LARGE =
      "with over %d unknowns or %d readings, the draws are of the Gaussian posterior, not the exact one"
          .formatted(Sampler.MOST_UNKNOWNS, MOST_READINGS);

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

  /**
   * Null if it is too large to sample. It may throw {@link Unsolvable} or {@link HistoryNeeded}.
   */
  static @Nullable ExactPosterior of(
      Recalibration recalibration, Posterior gaussian, @Nullable FleetMember member, long key) {
    Instrument instrument = recalibration.instrument();
    ExactModel model = new ExactModel(instrument, recalibration.filter(), gaussian);
    if (model.unknowns() > Sampler.MOST_UNKNOWNS || model.readings() > MOST_READINGS) {
      return null;
    }
    List<Likelihood> likelihoods = new ArrayList<>(model.likelihoods());
    if (member != null && recalibration.latents().length > 0) {
      likelihoods.add(RestOfFleet.of(member.fleet(), member.taught(), model.firstLatent()));
    }
    Sum[] quantities = model.quantitiesAt(gaussian.time());
    long draws = instrument.model().type().draws();
    try {
      try {
        return new ExactPosterior(model.prior(), likelihoods, quantities, key, draws);
      } catch (InferenceException | InputException e) {
        if (!model.hasForgotten()) {
          throw e;
        }
        return new ExactPosterior(model.widenedPrior(), likelihoods, quantities, key, draws);
      }
    } catch (InferenceException | InputException e) {
      throw failure(e);
    }
  }

  private static Unsolvable failure(RuntimeException cause) {
    return new Unsolvable("its exact posterior cannot be sampled: " + cause.getMessage());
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

  @Override
  public boolean hasRival() {
    return hasRival;
  }
}
