package io.fleetcal.numeric;

import org.apache.commons.math3.special.Erf;
import org.apache.commons.math3.util.FastMath;

/**
 * The standard normal distribution, Φ(z) = erfc(−z/√2)/2: accurate far into its lower tail, and
 * alike on every JVM.
 */
public final class Gaussian {
  private static final double LOG_ROOT_TWO_PI = 0.9189385332046728;

  private Gaussian() {}

  public static double logDensity(double z) {
    return -z * z / 2 - LOG_ROOT_TWO_PI;
  }

  public static double density(double z) {
    return FastMath.exp(logDensity(z));
  }

  public static double cdf(double z) {
    return Double.isNaN(z) ? z : Erf.erfc(-z / Math.sqrt(2)) / 2;
  }

  public static double quantile(double p) {
    if (p > 0.5) {
      return -quantile(1 - p);
    }
    if (p > 1e-3 || p == 0) {
      return Math.sqrt(2) * Erf.erfInv(2 * p - 1);
    }
    // 2p - 1 loses a small p. Newton's method on the log of the cdf, from the tail's asymptote.
    // Each step doubles the digits, so four reach a double's.
    double target = FastMath.log(Math.max(p, Double.MIN_NORMAL));
    double z = -Math.sqrt(-2 * target - FastMath.log(-4 * Math.PI * target));
    for (int i = 0; i < 4; i++) {
      double below = cdf(z);
      z -= (FastMath.log(below) - target) * below / density(z);
    }
    return z;
  }
}
