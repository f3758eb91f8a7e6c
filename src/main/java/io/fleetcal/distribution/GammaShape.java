package io.fleetcal.distribution;

import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.MonotoneRoot;
import io.fleetcal.numeric.random.RandomStream;
import org.apache.commons.math3.special.Gamma;
import org.apache.commons.math3.util.FastMath;

/**
 * The gamma distribution with mean 1 and shape k, k^k z^(k-1) exp(-k z) / Γ(k); exponential at k =
 * 1 (JCGM 101 6.4.10, 6.4.11).
 */
record GammaShape(double k) implements Shape.Positive {

  /** From here the next term of Stirling's series, 1 / (360 k³), is lost in rounding. */
  private static final double LARGE_SHAPE = 1000;

  @Override
  public String name() {
    return k == 1 ? "exponential" : "gamma";
  }

  @Override
  public double sd() {
    return 1 / Math.sqrt(k);
  }

  @Override
  public double logDensity(double z) {
    if (k == 1) {
      return -z;
    }
    // By Stirling's series for a large k, where the plain form is a difference of huge terms.
    double constant =
        k > LARGE_SHAPE
            ? FastMath.log(k / (2 * Math.PI)) / 2 - 1 / (12 * k)
            : k * FastMath.log(k) - k - Gamma.logGamma(k);
    return constant + (k - 1) * FastMath.log(z) - k * (z - 1);
  }

  @Override
  public double cdf(double z) {
    return isNearlyNormal() ? Gaussian.cdf(toNormal(z)) : Gamma.regularizedGammaP(k, k * z);
  }

  @Override
  public double survival(double z) {
    return isNearlyNormal() ? Gaussian.cdf(-toNormal(z)) : Gamma.regularizedGammaQ(k, k * z);
  }

  @Override
  public double quantile(double p) {
    // Solved for the log, since a small k puts the lower quantiles many decades below the mean.
    double log =
        MonotoneRoot.root(
            t -> Shape.logRatio(cdf(FastMath.exp(t)), p), 0, Math.min(sd(), 1), -745, 100);
    return FastMath.exp(log);
  }

  @Override
  public double upperQuantile(double q) {
    return q > 1e-3 ? quantile(1 - q) : Shape.Positive.super.upperQuantile(q);
  }

  @Override
  public void sample(RandomStream stream, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = stream.gamma(k) / k;
    }
  }

  private boolean isNearlyNormal() {
    return k > 1e6;
  }

  /** The cube root of Wilson and Hilferty. */
  private double toNormal(double z) {
    return 3 * Math.sqrt(k) * (FastMath.cbrt(z) - 1 + 1 / (9 * k));
  }
}
