package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.random.RandomStream;
import java.io.Reader;
import java.util.Arrays;
import org.apache.commons.math3.util.FastMath;

/**
 * Sequential Monte Carlo from a proposal q to the target p, through q^(1-b) p^b. Each stage raises
 * b by as much, d, as halves the effective particles, weighs them by (p / q)^d, resamples and moves
 * them. The evidence is the product of the stages' mean weights.
 *
 * @param particles equally weighted points of the target
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a matrix; never compared.
record Tempering(double[][] particles, double logEvidence) {

  /** Enough to span the most unknowns allowed, and to give the log evidence to some tenths. */
  private static final int PARTICLES = 2000;

  /** Each stage halves the effective particles; a target that needs more is out of reach. */
  private static final int MOST_STAGES = 150;

  /**
   * 2.38 / sqrt(2): the best random-walk scale for a normal, as a difference has twice its
   * variance.
   */
  private static final double UNIT_STRIDE = 1.7;

  /** About the rate at which a random walk moves fastest. */
  private static final double ACCEPTANCE = 0.25;

  /** With no move accepted, the stride shrinks by 40 %. */
  private static final double TUNING_GAIN = 2;

  /** Differences of fewer particles cannot explore the density. */
  private static final int LEAST_ALIVE = 10;

  /** Moves that part the copies after resampling; each dimension adds two. */
  private static final int LEAST_SWEEPS = 10;

  static Tempering run(Target target, Proposal proposal, RandomStream stream) {
    Target.Density density = target.density();
    Proposal.Reader reader = proposal.new Reader(density);
    Sample sample = Sample.draw(target, proposal, PARTICLES, stream);
    double logEvidence = 0;
    double left = 1;
    double stride = firstStride(target);
    for (int stage = 0; left > 0; stage++) {
      double alive = Sample.effective(sample.weights(0));
      if (stage == MOST_STAGES || alive < LEAST_ALIVE) {
        throw Sampler.tooFew();
      }
      double rise = sample.powerFor(alive / 2, left);
      logEvidence += sample.logMean(rise);
      left -= rise;
      sample = resample(sample, sample.weights(rise), stream);
      stride = move(sample, 1 - left, stride, density, reader, stream);
    }
    return new Tempering(sample.points(), logEvidence);
  }

  static double firstStride(Target target) {
    return UNIT_STRIDE / Math.sqrt(target.dimension());
  }

  /** A longer stride if more moves were accepted than wanted, and a shorter one if fewer. */
  static double tuned(double stride, double accepted, double wanted) {
    return stride * FastMath.exp(TUNING_GAIN * (accepted - wanted));
  }

  /** Systematic resampling. */
  private static Sample resample(Sample sample, double[] weights, RandomStream stream) {
    double spacing = Arrays.stream(weights).sum() / PARTICLES;
    double[][] points = new double[PARTICLES][];
    double[] logWeights = new double[PARTICLES];
    double ahead = weights[0] - spacing * stream.uniform();
    for (int i = 0, source = 0; i < PARTICLES; i++, ahead -= spacing) {
      while (ahead <= 0 && source < PARTICLES - 1) {
        ahead += weights[++source];
      }
      points[i] = sample.points()[source];
      logWeights[i] = sample.logWeights()[source];
    }
    return new Sample(points, logWeights, 0);
  }

  /** Metropolis moves along differences of particles, which have the density's own shape. */
  private static double move(
      Sample sample,
      double power,
      double lastStride,
      Target.Density density,
      Proposal.Reader reader,
      RandomStream stream) {
    double[][] points = sample.points();
    double[][] guides = points.clone();
    double[] logWeights = sample.logWeights();
    double[] logProposals = Arrays.stream(points).mapToDouble(reader::logDensity).toArray();
    double stride = lastStride;
    for (int sweep = 0; sweep < LEAST_SWEEPS + 2 * points[0].length; sweep++) {
      int accepted = 0;
      for (int i = 0; i < PARTICLES; i++) {
        double[] trial = points[i].clone();
        randomStep(trial, guides, stride, stream);
        double proposed = reader.logDensity(trial);
        double weight = density.log(trial) - proposed;
        double ratio = proposed - logProposals[i] + power * (weight - logWeights[i]);
        if (FastMath.log(stream.uniform()) < ratio) {
          points[i] = trial;
          logProposals[i] = proposed;
          logWeights[i] = weight;
          accepted++;
        }
      }
      stride = tuned(stride, accepted / (double) PARTICLES, ACCEPTANCE);
    }
    return stride;
  }

  /** A symmetric random step (differential evolution). */
  static void randomStep(double[] point, double[][] guides, double stride, RandomStream stream) {
    double[] from = guides[stream.nextInt(guides.length)];
    double[] to = guides[stream.nextInt(guides.length)];
    double length = stride * (0.5 + stream.uniform());
    for (int i = 0; i < point.length; i++) {
      point[i] += length * (to[i] - from[i]);
    }
  }
}
