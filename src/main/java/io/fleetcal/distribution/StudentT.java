package io.fleetcal.distribution;

import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.random.RandomStream;
import org.apache.commons.math3.special.Beta;
import org.apache.commons.math3.util.FastMath;

/**
 * Student's t, with a density in proportion to (1 + z² / dof)^(-(dof + 1) / 2) (JCGM 101 6.4.9).
 */
record StudentT(double dof) implements Shape.Symmetric {
  private static final double NEARLY_NORMAL = 1e6;

  @Override
  public String name() {
    return "t";
  }

  @Override
  public double sd() {
    return dof > 2 ? Math.sqrt(dof / (dof - 2)) : Double.POSITIVE_INFINITY;
  }

  @Override
  public double logDensity(double z) {
    return -Beta.logBeta(dof / 2, 0.5)
        - FastMath.log(dof) / 2
        - (dof + 1) / 2 * FastMath.log1p(z * z / dof);
  }

  @Override
  public double tail(double z) {
    double square = z * z;
    if (dof > NEARLY_NORMAL) {
      // The first term of the expansion in 1/dof; the beta function loses digits here.
      return Gaussian.cdf(z / Math.sqrt(1 + (square + 1) / (2 * dof)));
    }
    return square < 1
        ? 0.5 - Beta.regularizedBeta(square / (dof + square), 0.5, dof / 2) / 2
        : Beta.regularizedBeta(dof / (dof + square), dof / 2, 0.5) / 2;
  }

  @Override
  public double quantile(double p) {
    if (dof < 1000 || p < 1e-6 || p > 1 - 1e-6) {
      return Shape.Symmetric.super.quantile(p);
    }
    // The Cornish-Fisher expansion, which is good to 12 digits here.
    double z = Gaussian.quantile(p);
    double s = z * z;
    double third = (((3 * s + 19) * s + 17) * s - 15) / 384;
    double fourth = ((((79 * s + 776) * s + 1482) * s - 1920) * s - 945) / 92160;
    double second = ((5 * s + 16) * s + 3) / 96;
    return z * (1 + ((s + 1) / 4 + (second + (third + fourth / dof) / dof) / dof) / dof);
  }

  @Override
  public void sample(RandomStream stream, double[] out, int n) {
    stream.normals(out, n);
    // Whole dof recur from row to row, so their table pays for itself.
    if (dof == Math.rint(dof) && dof <= 1000) {
      NormalMap.of(this).apply(out, out, n);
    } else {
      for (int i = 0; i < n; i++) {
        out[i] *= Math.sqrt(dof / 2 / stream.gamma(dof / 2));
      }
    }
  }
}
