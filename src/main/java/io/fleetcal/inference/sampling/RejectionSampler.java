package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.random.RandomStream;
import java.io.Reader;
import java.util.Arrays;
import org.apache.commons.math3.util.FastMath;

/**
 * Rejection sampling under a ceiling that a few weights exceed, with a Metropolis-Hastings step
 * that makes up for those (Tierney's rejection sampling chain). The draws are exact, equally
 * weighted and nearly independent.
 *
 * <p>With w the target over the proposal and c the ceiling, a proposal y passes with probability
 * min(1, w(y) / c). It then replaces x with probability min(1, max(c, w(y)) / max(c, w(x))).
 */
final class RejectionSampler extends Sampler {
  /** Nearly every step forgets the start, so a few dozen are ample. */
  private static final int BURN_IN = 48;

  /** A ceiling 5 % too high wastes only as many proposals. */
  private static final double CEILING_STEP = 1.05;

  /** The heavy-tailed and defensive parts of a proposal alone stray about this often. */
  private static final double UNDEFINED_SHARE = 0.08;

  /** Keeps the square of a weight finite. */
  private static final double LARGEST_LOG_WEIGHT = 300;

  /** The share of the mass that may lie above the ceiling. */
  private static final double EXCESS = 0.01;

  /** The most proposals that a draw may cost on average. */
  private static final double MOST_PROPOSALS = 12;

  private final Proposal proposal;
  private final double ceiling;
  private final boolean bordersUndefined;

  RejectionSampler(Target target, Proposal proposal, Sample pilot) {
    super(target, pilot.logMean(1));
    this.proposal = proposal;
    double[] weights = pilot.weights(1);
    double mean = Arrays.stream(weights).average().orElseThrow();
    double level = 1;
    while (level < MOST_PROPOSALS && above(weights, level * mean) > EXCESS * mean) {
      level *= CEILING_STEP;
    }
    this.ceiling = level;
    this.bordersUndefined = pilot.undefined() > UNDEFINED_SHARE * weights.length;
  }

  private static double above(double[] weights, double level) {
    return Arrays.stream(weights).map(weight -> Math.max(0, weight - level)).sum() / weights.length;
  }

  @Override
  public boolean bordersUndefined() {
    return bordersUndefined;
  }

  @Override
  public Chain chain(RandomStream stream) {
    return new Draws(stream);
  }

  private final class Draws implements Chain {
    private final RandomStream stream;
    private final Target.Density density = target.density();
    private final Proposal.Reader reader = proposal.new Reader(density);
    private double[] point = new double[target.dimension()];
    private double[] trial = new double[target.dimension()];
    private double excess;
    private double logLikelihood;
    private long run;
    private long draws;
    private double repeats;
    private long proposals;
    private double weights;
    private double squaredWeights;
    private double logLikelihoods;

    Draws(RandomStream stream) {
      this.stream = stream;
      for (int i = 0; i < BURN_IN; i++) {
        step();
      }
    }

    @Override
    public double[] next() {
      step();
      repeats += 2 * run + 1;
      run++;
      draws++;
      logLikelihoods += logLikelihood;
      return point;
    }

    private void step() {
      double weight = propose();
      while (stream.uniform() * ceiling >= weight) {
        weight = propose();
      }
      double trialExcess = Math.max(1, weight / ceiling);
      if (trialExcess >= excess || stream.uniform() * excess < trialExcess) {
        double[] spare = point;
        point = trial;
        trial = spare;
        excess = trialExcess;
        logLikelihood = density.logLikelihood();
        run = 0;
      }
    }

    private double propose() {
      double proposed = reader.draw(stream, trial);
      double log = density.log(trial) - proposed - pilotEvidence;
      double weight = Double.isFinite(log) ? FastMath.exp(Math.min(log, LARGEST_LOG_WEIGHT)) : 0;
      proposals++;
      weights += weight;
      squaredWeights += weight * weight;
      return weight;
    }

    @Override
    public ChainTally tally() {
      return new ChainTally(draws, repeats, proposals, weights, squaredWeights, logLikelihoods);
    }
  }
}
