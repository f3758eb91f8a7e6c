package io.fleetcal.distribution;

import io.fleetcal.numeric.random.RandomStream;
import org.apache.commons.math3.util.FastMath;

/** No knowledge of a location or, if {@code isScale}, of a scale. It cannot be drawn from. */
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
    throw improper();
  }

  @Override
  public double survival(double z) {
    throw improper();
  }

  @Override
  public double quantile(double p) {
    throw improper();
  }

  @Override
  public double upperQuantile(double q) {
    throw improper();
  }

  @Override
  public void sample(RandomStream stream, double location, double scale, double[] out, int n) {
    throw improper();
  }

  private IllegalStateException improper() {
    return new IllegalStateException("a " + name() + " prior has no distribution function");
  }
}
