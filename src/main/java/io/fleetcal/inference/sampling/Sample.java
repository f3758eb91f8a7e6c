package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.random.RandomStream;
import java.io.Reader;
import java.util.Arrays;
import org.apache.commons.math3.util.FastMath;

/**
 * Points with importance weights.
 *
 * @param logWeights the log of target over proposal; minus infinity where there is no density
 * @param undefined how many of the points lay where the model has no value
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a matrix and a vector; never compared.
record Sample(double[][] points, double[] logWeights, int undefined) {

  /** A power of 1e-26 flattens the weights of even the sharpest data. */
  private static final double LOG_LEAST_POWER = -60;

  /** Finds the power to about 0.4 %. */
  private static final int BISECTIONS = 14;

  static Sample draw(Target target, Proposal proposal, int size, RandomStream stream) {
    Target.Density density = target.density();
    Proposal.Reader reader = proposal.new Reader(density);
    double[][] points = new double[size][target.dimension()];
    double[] logWeights = new double[size];
    int undefined = 0;
    for (int i = 0; i < size; i++) {
      double proposed = reader.draw(stream, points[i]);
      double log = density.log(points[i]);
      undefined += Double.isNaN(log) ? 1 : 0;
      logWeights[i] = Double.isFinite(log - proposed) ? log - proposed : Double.NEGATIVE_INFINITY;
    }
    return new Sample(points, logWeights, undefined);
  }

  /** Kish's effective number of points, (Σ w)² / Σ w². */
  static double effective(double[] weights) {
    double sum = Vectors.sum(weights, weights.length);
    double squares = Vectors.dot(weights, weights);
    return squares > 0 ? sum * sum / squares : 0;
  }

  /** The weights raised to a power, scaled so that the largest is 1. */
  double[] weights(double power) {
    double highest = highest();
    return Arrays.stream(logWeights)
        .map(log -> log > Double.NEGATIVE_INFINITY ? FastMath.exp(power * (log - highest)) : 0)
        .toArray();
  }

  /** The highest power, up to {@code most}, that leaves this many effective points. */
  double powerFor(double wanted, double most) {
    if (effective(weights(most)) >= wanted) {
      return most;
    }
    double low = LOG_LEAST_POWER;
    double high = FastMath.log(most);
    for (int i = 0; i < BISECTIONS; i++) {
      double middle = (low + high) / 2;
      if (effective(weights(FastMath.exp(middle))) >= wanted) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return FastMath.exp(low);
  }

  double efficiency() {
    return effective(weights(1)) / logWeights.length;
  }

  /** The log of the mean of the weights raised to a power. At 1 it is the log evidence. */
  double logMean(double power) {
    return power * highest() + FastMath.log(Arrays.stream(weights(power)).average().orElseThrow());
  }

  private double highest() {
    return Arrays.stream(logWeights).max().orElseThrow();
  }
}
