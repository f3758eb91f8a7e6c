package io.fleetcal.numeric.linear;

import io.fleetcal.numeric.Vectors;

/**
 * Solves triangular systems by forward and back substitution. Each method overwrites b with x and
 * returns it, and uses only as many rows and columns of the matrix as b has elements. An unknown
 * with a zero pivot is not determined by the system, and becomes 0.
 */
public final class Substitution {
  private Substitution() {}

  /** L x = b. */
  public static double[] lower(double[][] lower, double[] b) {
    for (int i = 0; i < b.length; i++) {
      b[i] = divide(b[i] - Vectors.dot(lower[i], b, i), lower[i][i]);
    }
    return b;
  }

  /** L' x = b. */
  public static double[] lowerTransposed(double[][] lower, double[] b) {
    for (int i = b.length - 1; i >= 0; i--) {
      b[i] = divide(b[i], lower[i][i]);
      Vectors.addScaled(-b[i], lower[i], b, i);
    }
    return b;
  }

  /** U x = b. */
  public static double[] upper(double[][] upper, double[] b) {
    for (int i = b.length - 1; i >= 0; i--) {
      double rest = b[i];
      for (int j = i + 1; j < b.length; j++) {
        rest -= upper[i][j] * b[j];
      }
      b[i] = divide(rest, upper[i][i]);
    }
    return b;
  }

  /** U' x = b. */
  public static double[] upperTransposed(double[][] upper, double[] b) {
    for (int i = 0; i < b.length; i++) {
      b[i] = divide(b[i], upper[i][i]);
      for (int j = i + 1; j < b.length && b[i] != 0; j++) {
        b[j] -= upper[i][j] * b[i];
      }
    }
    return b;
  }

  static double divide(double rest, double pivot) {
    return pivot == 0 ? 0 : rest / pivot;
  }
}
