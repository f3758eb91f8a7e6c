package io.fleetcal.numeric.linear;

import io.fleetcal.numeric.Vectors;
import java.util.Arrays;
import org.apache.commons.math3.util.FastMath;

/** The array arithmetic of inner loops, which cannot afford matrix objects. */
public final class Dense {
  /** exp(-40) is lost in rounding when added to 1. */
  public static final double LOG_NEGLIGIBLE = 40;

  private static final double[] EMPTY = {};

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

  public static double[] scaled(double scale, double[] vector) {
    return along(new double[vector.length], scale, vector);
  }

  /** Of zeros. The JIT leaves {@code new double[rows][columns]} to the runtime, which is slower. */
  public static double[][] matrix(int rows, int columns) {
    double[][] matrix = new double[rows][];
    for (int i = 0; i < rows; i++) {
      matrix[i] = columns == 0 ? EMPTY : new double[columns];
    }
    return matrix;
  }

  public static double[] unit(int dimension, int index) {
    double[] unit = new double[dimension];
    unit[index] = 1;
    return unit;
  }

  public static double[][] identity(int dimension) {
    double[][] identity = new double[dimension][];
    Arrays.setAll(identity, i -> unit(dimension, i));
    return identity;
  }

  public static double[] times(double[][] matrix, double[] vector) {
    return Arrays.stream(matrix).mapToDouble(row -> Vectors.dot(row, vector)).toArray();
  }

  /** log |det| of a triangular matrix. */
  public static double logDiagonal(double[][] matrix) {
    double sum = 0;
    for (int i = 0; i < matrix.length; i++) {
      sum += FastMath.log(Math.abs(matrix[i][i]));
    }
    return sum;
  }

  /** log Σ exp(term), without overflow. */
  public static double logSumExp(double[] terms) {
    double highest = Double.NEGATIVE_INFINITY;
    for (double term : terms) {
      highest = Math.max(highest, term);
    }
    double sum = 0;
    for (double term : terms) {
      sum +=
          term == highest ? 1 : term < highest - LOG_NEGLIGIBLE ? 0 : FastMath.exp(term - highest);
    }
    return highest + FastMath.log(sum);
  }

  /** The interval between rising knots that holds x; the outermost, if x lies beyond them. */
  public static int interval(double[] knots, double x) {
    int found = Arrays.binarySearch(knots, x);
    return Math.max(0, Math.min(knots.length - 2, found < 0 ? -found - 2 : found));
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
