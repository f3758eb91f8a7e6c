package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.linear.Substitution;
import java.util.Arrays;

/**
 * A local maximum of a density.
 *
 * @param root the upper triangular square root of the curvature there
 * @param hits how many searches ended there
 */
record Mode(double[] point, double value, double[][] root, int hits) {
  /** Laplace's estimate of the mass, up to a constant. */
  double logMass() {
    return value - Dense.logDiagonal(root);
  }

  boolean holds(double[] other) {
    double[] distance = Dense.times(root, Dense.along(other, -1, point));
    return Vectors.dot(distance, distance) < 1;
  }

  /** Steps of one standard deviation, whose outer products sum to the covariance. */
  static double[][] axes(double[][] root) {
    double[][] axes = new double[root.length][];
    Arrays.setAll(axes, i -> Substitution.upper(root, Dense.unit(root.length, i)));
    return axes;
  }

  /** Each coordinate's marginal standard deviation. */
  static double[] widths(double[][] root) {
    double[] variances = new double[root.length];
    for (double[] axis : axes(root)) {
      Arrays.setAll(variances, i -> variances[i] + axis[i] * axis[i]);
    }
    return Arrays.stream(variances).map(Math::sqrt).toArray();
  }
}
