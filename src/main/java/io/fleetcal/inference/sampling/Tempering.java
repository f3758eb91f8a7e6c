package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.random.RandomStream;
import java.util.Arrays;
import org.apache.commons.math3.util.FastMath;

/**
 * Sequential Monte Carlo from a proposal q to the target p, through q^(1-b) p^b.
 *
 * @param particles equally weighted points of the target
 */
record Tempering(double[][] particles, double logEvidence) {
  private static final int PARTICLES = 2000;
  private static final int MOST_STAGES = 150;

  static Tempering run(Target target, Proposal proposal, RandomStream stream) {
    Target.Density density = target.density();
    Proposal.Reader reader = proposal.reader(density);
    Sample sample = Sample.draw(target, proposal, PARTICLES, stream);
    double logEvidence = 0;
    double left = 1;
    double stride = 1.7 / Math.sqrt(target.dimension());
    for (int stage = 0; left > 0; stage++) {
      double alive = Sample.effective(sample.weights(0));
      if (stage == MOST_STAGES || alive < 10) {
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
      double firstStride,
      Target.Density density,
      Proposal.Reader reader,
      RandomStream stream) {
    double[][] points = sample.points();
    double[][] guides = points.clone();
    double[] logWeights = sample.logWeights();
    double[] logProposals = Arrays.stream(points).mapToDouble(reader::logDensity).toArray();
    double stride = firstStride;
    for (int sweep = 0; sweep < 10 + 2 * points[0].length; sweep++) {
      int accepted = 0;
      for (int i = 0; i < PARTICLES; i++) {
        double[] trial = points[i].clone();
        leap(trial, guides, stride, stream);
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
      stride *= FastMath.exp(2 * (accepted / (double) PARTICLES - 0.25));
    }
    return stride;
  }

  /** A symmetric random step (differential evolution). */
  static void leap(double[] point, double[][] guides, double stride, RandomStream stream) {
    double[] from = guides[stream.nextInt(guides.length)];
    double[] to = guides[stream.nextInt(guides.length)];
    double length = stride * (0.5 + stream.uniform());
    for (int i = 0; i < point.length; i++) {
      point[i] += length * (to[i] - from[i]);
    }
  }
}
