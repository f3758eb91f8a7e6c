package io.fleetcal.distribution;

import org.apache.commons.math3.util.FastMath;

/** Jeffreys' prior for a scale, 1 / (z log(ratio)), made proper by the bounds 1 and ratio. */
record LogUniform(double ratio) implements Shape {
  @Override
  public String name() {
    return "jeffreys";
  }

  @Override
  public double mean() {
    return (ratio - 1) / FastMath.log(ratio);
  }

  @Override
  public double sd() {
    return Math.sqrt(mean()) * Math.sqrt(Math.max(0, (ratio + 1) / 2 - mean()));
  }

  @Override
  public double lower() {
    return 1;
  }

  @Override
  public double upper() {
    return ratio;
  }

  @Override
  public double logDensity(double z) {
    return -FastMath.log(z * FastMath.log(ratio));
  }

  @Override
  public double cdf(double z) {
    return FastMath.log(z) / FastMath.log(ratio);
  }

  @Override
  public double survival(double z) {
    return FastMath.log(ratio / z) / FastMath.log(ratio);
  }

  @Override
  public double quantile(double p) {
    return FastMath.exp(p * FastMath.log(ratio));
  }

  @Override
  public double upperQuantile(double q) {
    return quantile(1 - q);
  }
}
