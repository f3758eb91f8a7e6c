package io.fleetcal.distribution;

import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.random.RandomStream;
import org.apache.commons.math3.util.FastMath;

/** The lognormal distribution with mean 1: log z is N(-sigma² / 2, sigma²). */
record LogNormal(double sigma) implements Shape.Positive {
  @Override
  public String name() {
    return "lognormal";
  }

  @Override
  public double sd() {
    return Math.sqrt(FastMath.expm1(sigma * sigma));
  }

  @Override
  public double logDensity(double z) {
    return z == 0
        ? Double.NEGATIVE_INFINITY
        : Gaussian.logDensity(toNormal(z)) - FastMath.log(z * sigma);
  }

  @Override
  public double cdf(double z) {
    return Gaussian.cdf(toNormal(z));
  }

  @Override
  public double survival(double z) {
    return Gaussian.cdf(-toNormal(z));
  }

  @Override
  public double quantile(double p) {
    return fromNormal(Gaussian.quantile(p));
  }

  @Override
  public double upperQuantile(double q) {
    return fromNormal(-Gaussian.quantile(q));
  }

  @Override
  public double fromNormal(double z) {
    return FastMath.exp(sigma * (z - sigma / 2));
  }

  @Override
  public void sample(RandomStream stream, double[] out, int n) {
    stream.normals(out, n);
    for (int i = 0; i < n; i++) {
      out[i] = fromNormal(out[i]);
    }
  }

  private double toNormal(double z) {
    return FastMath.log(z) / sigma + sigma / 2;
  }
}
