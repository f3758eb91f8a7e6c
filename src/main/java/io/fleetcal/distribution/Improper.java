package io.fleetcal.distribution;

import org.apache.commons.math3.util.FastMath;

/**
 * No knowledge of a location or, if {@code isScale}, of a scale. It has no cdf, and so no quantiles
 * and no draws.
 */
record Improper(boolean isScale, double lower, double upper) implements Shape {
  @Override
  public String name() {
    return isScale ? "jeffreys" : "flat";
  }

  @Override
  public double mean() {
    return Double.NaN;
  }

  @Override
  public double sd() {
    return Double.POSITIVE_INFINITY;
  }

  @Override
  public double logDensity(double z) {
    return isScale ? -FastMath.log(z) : 0;
  }

  @Override
  public double cdf(double z) {
    throw new IllegalStateException("a " + name() + " prior has no distribution function");
  }
}
