package io.fleetcal.distribution;

import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.random.RandomStream;
import org.apache.commons.math3.util.FastMath;

/**
 * On [-1, 1], flat on [-beta, beta]: a triangle at 0, a rectangle at 1 (JCGM 101 6.4.2, 6.4.4,
 * 6.4.5).
 */
record Trapezoid(double beta) implements Shape.Symmetric {
  @Override
  public String name() {
    return beta == 1 ? "rectangular" : beta == 0 ? "triangular" : "trapezoidal";
  }

  @Override
  public double sd() {
    return Math.sqrt((1 + beta * beta) / 6);
  }

  @Override
  public double upper() {
    return 1;
  }

  @Override
  public double logDensity(double z) {
    return FastMath.log((Math.abs(z) <= beta ? 1 : (1 - Math.abs(z)) / (1 - beta)) / (1 + beta));
  }

  @Override
  public double tail(double z) {
    return z < -beta ? (1 + z) * (1 + z) / (2 * (1 - beta * beta)) : 0.5 + z / (1 + beta);
  }

  @Override
  public double quantile(double p) {
    if (p > 0.5) {
      return -quantile(1 - p);
    }
    return p < tail(-beta) ? Math.sqrt(2 * p * (1 - beta * beta)) - 1 : (p - 0.5) * (1 + beta);
  }

  @Override
  public void sample(RandomStream stream, double[] out, int n) {
    if (beta == 1) {
      stream.uniforms(0, 1, out, n);
      return;
    }
    stream.uniforms(0, (1 + beta) / 2, out, n);
    Vectors.add(out, stream.uniforms(0, (1 - beta) / 2, n), out, n);
  }
}
