package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.linear.Substitution;
import java.util.Arrays;

/**
 * A local maximum of a density, and the log density there.
 *
 * @param root the upper triangular square root of the curvature there
 * @param hits how many searches ended there
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a vector and a matrix; never compared.
record Mode(double[] point, double value, double[][] root, int hits) {
  /** Laplace's estimate of the mass, up to a constant. */
  double logMass() {
    return value - Dense.logDiagonal(root);
  }

  /** Whether a point lies within one standard deviation, by Mahalanobis' distance. */
  boolean holds(double[] other) {
    double[] distance = Dense.times(root, Dense.along(other, -1, point));
    return Vectors.dot(distance, distance) < 1;
  }

  /** Steps of one standard deviation, whose outer products sum to the covariance. */
  double[][] axes() {
    double[][] axes = new double[root.length][];
    Arrays.setAll(axes, i -> Substitution.upper(root, Dense.unit(root.length, i)));
    return axes;
  }

  /** Each coordinate's marginal standard deviation. */
  double[] widths() {
    double[] variances = new double[root.length];
    for (double[] axis : axes()) {
      Arrays.setAll(variances, i -> variances[i] + axis[i] * axis[i]);
    }
    return Arrays.stream(variances).map(Math::sqrt).toArray();
  }

  /** The root, for coordinates that are measured in these units. */
  double[][] rootIn(double[] units) {
    double[][] scaled = new double[root.length][root.length];
    for (int i = 0; i < root.length; i++) {
      Vectors.multiply(root[i], units, scaled[i], units.length);
    }
    return scaled;
  }
}
