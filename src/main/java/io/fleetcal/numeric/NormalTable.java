package io.fleetcal.numeric;

import java.util.Arrays;

/**
 * The standard normal Φ and φ from a table, for sums of thousands of terms. Each value is a Taylor
 * series about the nearest node, good to 1e-12 in Φ and 1e-9 in φ. {@link Gaussian} keeps the
 * digits of the far tails, at ten times the cost.
 */
public final class NormalTable {
  /** Beyond this many sds, Φ is 0 or 1 to a double's precision. */
  public static final double REACH = 8.5;

  private static final int NODES_PER_SD = 64;
  private static final double[] CDF = new double[(int) (2 * REACH * NODES_PER_SD) + 1];
  private static final double[] DENSITY = new double[CDF.length];

  static {
    Arrays.setAll(CDF, i -> Gaussian.cdf(at(i)));
    Arrays.setAll(DENSITY, i -> Gaussian.density(at(i)));
  }

  private NormalTable() {}

  private static double at(int node) {
    return node * (1.0 / NODES_PER_SD) - REACH;
  }

  private static int nearest(double z) {
    return (int) ((z + REACH) * NODES_PER_SD + 0.5);
  }

  public static double cdf(double z) {
    if (Math.abs(z) >= REACH) {
      return z > 0 ? 1 : 0;
    }
    int node = nearest(z);
    double x = at(node);
    double d = z - x;
    return CDF[node]
        + DENSITY[node]
            * d
            * (1 - d * (x * 0.5 - d * (1.0 / 6) * (x * x - 1 - d * 0.25 * x * (x * x - 3))));
  }

  public static double density(double z) {
    if (Math.abs(z) >= REACH) {
      return 0;
    }
    int node = nearest(z);
    double x = at(node);
    double d = z - x;
    return DENSITY[node] * (1 - d * (x - d * 0.5 * (x * x - 1 - d * (1.0 / 3) * x * (x * x - 3))));
  }
}
