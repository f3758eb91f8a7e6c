package io.fleetcal.distribution;

import io.fleetcal.numeric.random.RandomStream;
import org.apache.commons.math3.util.FastMath;

/** The sine of a uniform phase, with the density 1 / (π sqrt(1 - z²)) (JCGM 101 6.4.6). */
record Arcsine() implements Shape.Symmetric {
  @Override
  public String name() {
    return "arcsine";
  }

  @Override
  public double sd() {
    return Math.sqrt(0.5);
  }

  @Override
  public double upper() {
    return 1;
  }

  @Override
  public double logDensity(double z) {
    return -FastMath.log(Math.PI * Math.sqrt((1 - z) * (1 + z)));
  }

  @Override
  public double tail(double z) {
    return FastMath.acos(-z) / Math.PI;
  }

  @Override
  public double quantile(double p) {
    return FastMath.sin(Math.PI * (p - 0.5));
  }

  @Override
  public void sample(RandomStream stream, double[] out, int n) {
    stream.uniforms(0, Math.PI / 2, out, n);
    for (int i = 0; i < n; i++) {
      out[i] = sine(out[i]);
    }
  }

  /**
   * Taylor's series, good to 1e-13 up to a right angle and never above 1: a tenth of sin's cost.
   */
  private static double sine(double x) {
    double s = x * x;
    double sum = 1 / 355687428096000.0 - s * (1 / 121645100408832000.0);
    sum = 1 / 6227020800.0 - s * (1 / 1307674368000.0 - s * sum);
    sum = 1 / 362880.0 - s * (1 / 39916800.0 - s * sum);
    sum = 1 / 120.0 - s * (1 / 5040.0 - s * sum);
    return x * (1 - 1e-15 - s * (1 / 6.0 - s * sum));
  }
}
