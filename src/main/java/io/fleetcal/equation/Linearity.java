package io.fleetcal.equation;

import io.fleetcal.numeric.Vectors;
import java.util.function.ToDoubleFunction;

/**
 * The cheap test of whether a first-order answer is within 1 % of u. With the variables written as
 * mean + R z for unit normals z, it adds up the departures f(mean + R z) − f(mean) − loadings·z,
 * which are the terms that JCGM 100 5.1.2 leaves out.
 */
public final class Linearity {
  /** In sds: far enough to meet a kink or the edge of the domain while it still matters. */
  private static final double REACH = 3;

  /** In u: less than shows in the two digits that u is stated to. */
  public static final double TOLERANCE = 0.01;

  /** A second-order term at the reach is this many times that at the end of an interval. */
  private static final double AT_INTERVAL = REACH * REACH / 4;

  /** Leaves room for the third-order terms, which are then under 1 % of the second-order ones. */
  private static final double SURE_SHARE = 0.5;

  private Linearity() {}

  /**
   * Whether {@link #holds} would pass, for a function whose departure is a quadratic form z'Qz. Its
   * probes add up to no more than the reach squared times the sum of all |Q_ij|.
   *
   * @param curvature at least that sum
   */
  public static boolean surelyHolds(double curvature, double u) {
    return REACH * REACH * curvature <= SURE_SHARE * TOLERANCE * u * AT_INTERVAL;
  }

  /**
   * Probes along each unit normal, each pair of them, and the gradient.
   *
   * @param root each variable's sd from each unit normal
   * @param loadings the function's first-order sd from each
   */
  public static boolean holds(
      ToDoubleFunction<double[]> function, double[] mean, double[][] root, double[] loadings) {
    double value = function.applyAsDouble(mean);
    double[] point = new double[mean.length];
    ToDoubleFunction<double[]> departure =
        z -> {
          for (int i = 0; i < point.length; i++) {
            point[i] = mean[i] + Vectors.dot(root[i], z);
          }
          return function.applyAsDouble(point) - value - Vectors.dot(loadings, z);
        };
    int n = loadings.length;
    double u = Math.sqrt(Vectors.dot(loadings, loadings));
    double[] z = new double[n];
    double[] forward = new double[n];
    double sum = 0;
    for (int i = 0; i < n; i++) {
      z[i] = -REACH;
      double backward = departure.applyAsDouble(z);
      z[i] = REACH;
      forward[i] = departure.applyAsDouble(z);
      sum += Math.max(Math.abs(forward[i]), Math.abs(backward));
      for (int j = 0; j < i; j++) {
        z[j] = REACH;
        sum += Math.abs(departure.applyAsDouble(z) - forward[i] - forward[j]) / 2;
        z[j] = 0;
      }
      z[i] = 0;
    }
    for (int sign = -1; sign <= 1 && u > 0; sign += 2) {
      for (int i = 0; i < n; i++) {
        z[i] = sign * REACH * loadings[i] / u;
      }
      sum = Math.max(sum, Math.abs(departure.applyAsDouble(z)));
    }
    return sum <= TOLERANCE * u * AT_INTERVAL + 4.0 * n * n * Math.ulp(value);
  }
}
