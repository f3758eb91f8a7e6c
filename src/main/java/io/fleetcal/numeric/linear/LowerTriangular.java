package io.fleetcal.numeric.linear;

import io.fleetcal.numeric.Vectors;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Symmetric matrices held as their lower triangle and changed in place. At 5,000 rows Commons Math
 * would need several full copies of 200 MB each, and one core.
 */
public final class LowerTriangular {
  /** Rows taken together, so that a row from memory serves several while in the cache. */
  private static final int BAND = 32;

  private LowerTriangular() {}

  /**
   * Replaces A by its Cholesky factor, L L' = A: l_jj² = a_jj - Σ l_jk², and l_ij = (a_ij - Σ l_ik
   * l_jk) / l_jj, with sums over the columns k before j. A pivot l_jj² that is not positive leaves
   * its column zero.
   *
   * @return the least ratio of a pivot to its a_jj, which is 0 or less if A is singular
   */
  public static double cholesky(double[][] a) {
    double least = 1;
    for (int from = 0; from < a.length; from += BAND) {
      int to = Math.min(a.length, from + BAND);
      for (int j = 0; j < to; j++) {
        if (j >= from) {
          double pivot = a[j][j] - Vectors.dot(a[j], a[j], j);
          least = Math.min(least, pivot / a[j][j]);
          a[j][j] = Math.sqrt(Math.max(0, pivot));
        }
        for (int i = Math.max(from, j + 1); i < to; i++) {
          a[i][j] = Substitution.divide(a[i][j] - Vectors.dot(a[i], a[j], j), a[j][j]);
        }
      }
    }
    return least;
  }

  /** Solves L L' x = b in place. */
  public static void solve(double[][] lower, double[] b) {
    Substitution.lowerTransposed(lower, Substitution.lower(lower, b));
  }

  /** Turns L into the inverse of L L'. */
  public static void invert(double[][] lower) {
    int n = lower.length;
    double[][] inverse = new double[n][];
    bands(n).forEach(from -> invertRows(lower, inverse, from, Math.min(n, from + BAND)));
    bands(n).forEach(from -> multiplyRows(inverse, lower, from, Math.min(n, from + BAND)));
  }

  /** Each row is computed by one thread in one order, so the bits do not depend on the cores. */
  private static IntStream bands(int n) {
    IntStream starts = IntStream.range(0, (n + BAND - 1) / BAND).map(band -> band * BAND);
    return n > 8 * BAND ? starts.parallel() : starts;
  }

  /** Row i of the inverse of L solves x L = e_i. */
  private static void invertRows(double[][] lower, double[][] inverse, int from, int to) {
    for (int i = from; i < to; i++) {
      inverse[i] = new double[i + 1];
      inverse[i][i] = 1;
    }
    for (int k = to - 1; k >= 0; k--) {
      for (int i = Math.max(from, k); i < to; i++) {
        inverse[i][k] /= lower[k][k];
        subtract(inverse[i], inverse[i][k], lower[k], k);
      }
    }
  }

  /** Rows of X' X. */
  private static void multiplyRows(double[][] x, double[][] product, int from, int to) {
    for (int i = from; i < to; i++) {
      Arrays.fill(product[i], 0);
    }
    for (int k = from; k < x.length; k++) {
      for (int i = from; i < to && i <= k; i++) {
        subtract(product[i], -x[k][i], x[k], i + 1);
      }
    }
  }

  private static void subtract(double[] from, double factor, double[] row, int length) {
    if (factor != 0) {
      Vectors.addScaled(-factor, row, from, length);
    }
  }

  /** A square root with the same products of rows, by modified Gram-Schmidt. Spoils the rows. */
  public static double[][] ofRows(double[][] rows) {
    double[][] lower = Dense.matrix(rows.length, rows.length);
    for (int j = 0; j < rows.length; j++) {
      double norm = Math.sqrt(Vectors.dot(rows[j], rows[j]));
      lower[j][j] = norm;
      for (int i = j + 1; norm > 0 && i < rows.length; i++) {
        lower[i][j] = Vectors.dot(rows[i], rows[j]) / norm;
        double share = lower[i][j] / norm;
        for (int k = 0; k < rows[i].length; k++) {
          rows[i][k] -= share * rows[j][k];
        }
      }
    }
    return lower;
  }
}
