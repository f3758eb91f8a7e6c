package io.fleetcal.distribution;

import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.random.RandomStream;
import org.apache.commons.math3.util.FastMath;

/** A rectangle whose half-width is itself rectangular on 1 ± d, for d above 0 (JCGM 101 6.4.3). */
record Curvilinear(double d) implements Shape.Symmetric {
  @Override
  public String name() {
    return "curvilinear";
  }

  @Override
  public double sd() {
    return Math.sqrt(1.0 / 3 + d * d / 9);
  }

  @Override
  public double upper() {
    return 1 + d;
  }

  @Override
  public double logDensity(double z) {
    return FastMath.log(height(Math.max(Math.abs(z), 1 - d)));
  }

  @Override
  public double tail(double z) {
    if (z == 0) {
      return 0.5;
    }
    return z >= d - 1
        ? 0.5 + z * height(1 - d)
        : Math.max(0, (1 + d + z) / (4 * d) + z * height(-z));
  }

  @Override
  public void sample(RandomStream stream, double[] out, int n) {
    stream.uniforms(0, 1, out, n);
    Vectors.multiply(out, stream.uniforms(1, d, n), out, n);
  }

  private double height(double z) {
    return FastMath.log1p((1 + d - z) / z) / (4 * d);
  }
}
