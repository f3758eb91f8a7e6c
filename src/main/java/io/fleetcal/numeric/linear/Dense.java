package io.fleetcal.numeric.linear;

import io.fleetcal.numeric.Vectors;
import java.util.Arrays;
import org.apache.commons.math3.util.FastMath;

/** The array arithmetic of the sampler's inner loops, which cannot afford matrix objects. */
public final class Dense {
  private Dense() {}

  public static void addScaled(double scale, double[] a, double[] to) {
    Vectors.addScaled(scale, a, to, to.length);
  }

  /** The point {@code from + scale * direction}. */
  public static double[] along(double[] from, double scale, double[] direction) {
    double[] point = from.clone();
    addScaled(scale, direction, point);
    return point;
  }

  public static double[] unit(int dimension, int index) {
    double[] unit = new double[dimension];
    unit[index] = 1;
    return unit;
  }

  public static double[] times(double[][] matrix, double[] vector) {
    return Arrays.stream(matrix).mapToDouble(row -> Vectors.dot(row, vector)).toArray();
  }

  public static double logDiagonal(double[][] matrix) {
    double sum = 0;
    for (int i = 0; i < matrix.length; i++) {
      sum += FastMath.log(Math.abs(matrix[i][i]));
    }
    return sum;
  }

  public static double logSum(double a, double b) {
    double high = Math.max(a, b);
    double low = Math.min(a, b);
    return low - high > -40 ? high + FastMath.log(1 + FastMath.exp(low - high)) : high;
  }

  /** The index that a uniform draw picks among shares that sum to 1. */
  public static int pick(double[] shares, double uniform) {
    double left = uniform;
    for (int i = 0; i < shares.length - 1; i++) {
      left -= shares[i];
      if (left < 0) {
        return i;
      }
    }
    return shares.length - 1;
  }

  /** Shares in proportion to the masses, but for {@code spread}, which all get alike. */
  public static double[] shares(double[] masses, double spread) {
    double total = Arrays.stream(masses).sum();
    double even = 1.0 / masses.length;
    return Arrays.stream(masses)
        .map(mass -> total > 0 ? (1 - spread) * mass / total + spread * even : even)
        .toArray();
  }
}
