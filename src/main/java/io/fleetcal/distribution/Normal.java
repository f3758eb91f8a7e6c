package io.fleetcal.distribution;

import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.random.RandomStream;

/** The standard normal distribution. */
record Normal() implements Shape.Symmetric {
  @Override
  public String name() {
    return "normal";
  }

  @Override
  public double sd() {
    return 1;
  }

  @Override
  public double logDensity(double z) {
    return Gaussian.logDensity(z);
  }

  @Override
  public double tail(double z) {
    return Gaussian.cdf(z);
  }

  @Override
  public double quantile(double p) {
    return Gaussian.quantile(p);
  }

  @Override
  public double fromNormal(double z) {
    return z;
  }

  @Override
  public void sample(RandomStream stream, double[] out, int n) {
    stream.normals(out, n);
  }
}
