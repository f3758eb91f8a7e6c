package io.fleetcal.numeric.linear;

/** The pivoted factor of a correlation matrix that may be singular, or not one at all. */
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
    rest = new double[n][];
    for (int i = 0; i < n; i++) {
      rest[i] = matrix[i].clone();
    }
    factor = new double[n][n];
    done = new boolean[n];
    takeAll(leading, true);
    takeAll(leading, false);
  }

  public static boolean isPossible(double[][] matrix) {
    PivotedCholesky cholesky = new PivotedCholesky(matrix, new boolean[matrix.length]);
    for (double[] row : cholesky.rest) {
      for (double residue : row) {
        if (!(Math.abs(residue) <= RESIDUE)) {
          return false;
        }
      }
    }
    return true;
  }

  public double[][] factor() {
    return factor;
  }

  private void takeAll(boolean[] leading, boolean wanted) {
    while (true) {
      int pivot = -1;
      for (int i = 0; i < rest.length; i++) {
        if (!done[i]
            && leading[i] == wanted
            && rest[i][i] > (pivot < 0 ? RANK : rest[pivot][pivot])) {
          pivot = i;
        }
      }
      if (pivot < 0) {
        break;
      }
      take(pivot);
    }
    for (int i = 0; i < rest.length; i++) {
      done[i] |= leading[i] == wanted;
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
      for (int j = 0; column[i] != 0 && j < n; j++) {
        rest[i][j] -= column[i] * column[j];
      }
    }
    done[pivot] = true;
  }
}
