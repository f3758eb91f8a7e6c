package io.fleetcal.numeric.linear;

import io.fleetcal.numeric.Vectors;
import java.util.Arrays;
import java.util.function.IntPredicate;

/**
 * F with F F' equal to a correlation matrix that may be singular, or not one at all. Each step
 * takes the quantity p with the largest variance left, sets column p to A_p / sqrt(a_pp), and
 * subtracts that column's outer product from A. Unlike {@link LowerTriangular#cholesky}, this
 * reveals the rank.
 */
public final class PivotedCholesky {
  /** A variance this small is rounding. */
  private static final double RANK = 1e-14;

  /** What may be left unexplained in a matrix that counts as possible. */
  private static final double RESIDUE = 1e-10;

  private final double[][] rest;
  private final double[][] factor;
  private final boolean[] done;

  /** Takes the leading quantities first. */
  public PivotedCholesky(double[][] matrix, boolean[] leading) {
    int n = matrix.length;
    rest = Arrays.stream(matrix).map(double[]::clone).toArray(double[][]::new);
    factor = new double[n][n];
    done = new boolean[n];
    takeAll(i -> leading[i]);
    takeAll(i -> !leading[i]);
  }

  public static boolean isPossible(double[][] matrix) {
    PivotedCholesky cholesky = new PivotedCholesky(matrix, new boolean[matrix.length]);
    return Arrays.stream(cholesky.rest)
        .flatMapToDouble(Arrays::stream)
        .allMatch(residue -> Math.abs(residue) <= RESIDUE);
  }

  public double[][] factor() {
    return factor;
  }

  private void takeAll(IntPredicate wanted) {
    while (true) {
      int pivot = -1;
      for (int i = 0; i < rest.length; i++) {
        if (!done[i] && wanted.test(i) && rest[i][i] > (pivot < 0 ? RANK : rest[pivot][pivot])) {
          pivot = i;
        }
      }
      if (pivot < 0) {
        break;
      }
      take(pivot);
    }
    for (int i = 0; i < rest.length; i++) {
      done[i] |= wanted.test(i);
    }
  }

  private void take(int pivot) {
    int n = rest.length;
    double root = Math.sqrt(rest[pivot][pivot]);
    double[] column = new double[n];
    for (int i = 0; i < n; i++) {
      column[i] = done[i] ? 0 : rest[i][pivot] / root;
      factor[i][pivot] = column[i];
    }
    for (int i = 0; i < n; i++) {
      if (column[i] != 0) {
        Vectors.addScaled(-column[i], column, rest[i], n);
      }
    }
    done[pivot] = true;
  }
}
