package io.fleetcal.inference;

import io.fleetcal.inference.CrossEntropy.Solution;
import io.fleetcal.inference.sampling.Chain;
import io.fleetcal.inference.sampling.ChainTally;
import io.fleetcal.inference.sampling.InferenceException;
import io.fleetcal.inference.sampling.Sampler;
import io.fleetcal.inference.sampling.Target;
import io.fleetcal.numeric.random.RandomStream;
import io.fleetcal.numeric.random.StreamKeys;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The posterior of a set of unknowns that is independent of all others. */
final class Factor implements Serializable {
  private static final int MOST_GAUSSIAN = 1000;

  private final JointPrior prior;
  private final Sampler posterior;
  private final long key;
  private final boolean isObserved;
  private final boolean hasProperPrior;
  private final boolean hasProperNoise;
  private final double logTiltIntegral;
  private final double[] tailOrders;
  private final List<String> warnings = new ArrayList<>();

  Factor(
      Unknowns unknowns,
      List<String> set,
      List<Solution> tilts,
      List<ObservedReadings> data,
      long key) {
    JointPrior stated = unknowns.prior(set);
    this.hasProperPrior = stated.isProper();
    this.key = key;
    this.isObserved = !data.isEmpty();
    this.hasProperNoise = data.stream().noneMatch(ObservedReadings::hasUnknownNoise);
    List<Solution> active = tilts.stream().filter(tilt -> !tilt.changesNothing()).toList();
    this.logTiltIntegral = active.stream().mapToDouble(Solution::logIntegral).sum();
    List<Likelihood> likelihoods = new ArrayList<>();
    active.forEach(
        t -> likelihoods.add(new Tilt(t.constraints(), t.multipliers(), stated.names())));
    data.forEach(observed -> likelihoods.add(observed.likelihood(stated.names())));

    RandomStream stream = new RandomStream(StreamKeys.with(key, "fit"));
    LocatedPosterior located = LocatedPosterior.of(stated, likelihoods, stream);
    this.prior = located.prior();
    this.posterior = Sampler.fit(located.density(), located.search(), stream);
    if (isObserved && located.search().hasRival()) {
      warnings.add(
          "The readings allow several solutions for %s. The Monte Carlo estimate and interval span them all, and may fit none; a GUM result describes only one. Bound the priors to the one that is meant."
              .formatted(String.join(", ", names())));
    }
    checkFit(likelihoods, stream);
    this.tailOrders = prior.names().stream().mapToDouble(unknowns::tailOrder).toArray();
    if (!likelihoods.isEmpty()) {
      // Only a t, or a noise that is itself uncertain, can leave a tail that falls as a power.
      boolean mayBeHeavy =
          data.stream().anyMatch(ObservedReadings::hasHeavyTails)
              || Arrays.stream(tailOrders).anyMatch(order -> order > 0 && order <= 2);
      if (mayBeHeavy && Arrays.stream(tailOrders).anyMatch(order -> order <= 2)) {
        Tails.measure(prior, posterior.chain(stream), tailOrders);
      } else {
        Arrays.setAll(
            tailOrders, i -> tailOrders[i] > 0 ? tailOrders[i] : Double.POSITIVE_INFINITY);
      }
    }
  }

  static void checkSize(Target density) {
    int most = density.isGaussian() ? MOST_GAUSSIAN : Sampler.MOST_UNKNOWNS;
    if (density.dimension() > most) {
      throw new InferenceException(
          ("%d unknowns are tied together, and the limit is %d (%d if all is linear and normal);"
                  + " use smaller groups, or fewer inputs")
              .formatted(density.dimension(), Sampler.MOST_UNKNOWNS, MOST_GAUSSIAN));
    }
  }

  /** A posterior exists even for readings that the model cannot explain, so one draw is checked. */
  private void checkFit(List<Likelihood> likelihoods, RandomStream stream) {
    double[] values = new double[prior.names().size()];
    prior.values(posterior.chain(stream).next(), values);
    for (Likelihood likelihood : likelihoods) {
      if (likelihood instanceof NormalReadings readings) {
        readings.misfitAt(values).ifPresent(warnings::add);
      } else if (likelihood instanceof ShapedReadings readings && !readings.isPossibleAt(values)) {
        throw new InferenceException(
            "no values of the inputs bring "
                + readings.label()
                + " within the bounds of its noise for every reading; check the readings, or widen `noise`");
      }
    }
    if (posterior.bordersUndefined()) {
      warnings.add(
          "An equation has no value for some likely values of "
              + String.join(", ", names())
              + "; those were taken as impossible. Bound the inputs with `min` or `max`.");
    }
  }

  List<String> warnings() {
    return warnings;
  }

  List<String> names() {
    return prior.names();
  }

  Sampler posterior() {
    return posterior;
  }

  double tailOrder(int place) {
    return tailOrders[place];
  }

  /** Fills {@code values[place][0..n)}, from a chain that is the block's own. */
  ChainTally draw(long block, double[][] values, int n) {
    Chain chain = posterior.chain(new RandomStream(StreamKeys.with(key, block)));
    double[] point = new double[values.length];
    for (int i = 0; i < n; i++) {
      prior.values(chain.next(), point);
      for (int place = 0; place < point.length; place++) {
        values[place][i] = point[place];
      }
    }
    return chain.tally();
  }

  /** The log of the readings' predictive density; NaN under an improper prior. */
  double logEvidence(ChainTally tally) {
    if (!isObserved) {
      return 0;
    }
    return hasProperPrior && hasProperNoise
        ? posterior.logEvidence(tally) - logTiltIntegral
        : Double.NaN;
  }

  /** The divergence from the stated prior, in nats; NaN if that is improper. */
  double information(ChainTally tally) {
    if (!hasProperPrior) {
      return Double.NaN;
    }
    return isObserved ? posterior.information(tally) : Math.max(0, -logTiltIntegral);
  }
}
