package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.linear.Substitution;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A local model in square-root information form, which keeps its accuracy when data dwarf the
 * prior. Rows are reduced by QR to an upper triangular R and a vector z. With g the sum of the
 * gradients, the step to the mode is R⁻¹ (z + R'⁻¹ g).
 */
final class LeastSquares implements LocalModel {

  /** A smaller squared part in an undetermined direction is rounding, and is not named. */
  private static final double NAMED_SHARE = 1e-12;

  /** What is left of a column below this share of its length is rounding, not information. */
  private static final double ROUNDING = 1e-13;

  final double[][] root;
  private final double[] target;
  private final double[] gradients;
  private final double[] columnSquares;

  LeastSquares(int dimension) {
    root = new double[dimension][dimension];
    target = new double[dimension];
    gradients = new double[dimension];
    columnSquares = new double[dimension];
  }

  /** Rotates a row into R and z, by one Givens rotation for each column. */
  @Override
  public void add(double[] slope, double residual) {
    int n = target.length;
    for (int i = 0; i < n; i++) {
      columnSquares[i] += slope[i] * slope[i];
    }
    double rest = residual;
    for (int i = 0; i < n; i++) {
      double[] row = root[i];
      double a = slope[i];
      if (a == 0 || (row[i] == 0 && a * a < ROUNDING * ROUNDING * columnSquares[i])) {
        continue;
      }
      double length = Math.sqrt(row[i] * row[i] + a * a);
      double cos = row[i] / length;
      double sin = a / length;
      row[i] = length;
      for (int j = i + 1; j < n; j++) {
        double old = row[j];
        row[j] = cos * old + sin * slope[j];
        slope[j] = cos * slope[j] - sin * old;
      }
      double old = target[i];
      target[i] = cos * old + sin * rest;
      rest = cos * rest - sin * old;
    }
  }

  @Override
  public void addGradient(double[] gradient) {
    Dense.addScaled(1, gradient, gradients);
  }

  /** Adds the curvature of a normal density of this width, centred on the present point. */
  void damp(int coordinate, double width) {
    double[] slope = new double[target.length];
    slope[coordinate] = 1 / width;
    add(slope, 0);
  }

  /** The step to the model's mode, in standard deviations along the rows of the root. */
  double[] whitenedStep() {
    double[] step = Substitution.upperTransposed(root, gradients.clone());
    Dense.addScaled(1, target, step);
    return step;
  }

  double[] step() {
    return Substitution.upper(root, whitenedStep());
  }

  /** The first coordinate that the rows leave undetermined, or -1. */
  int undetermined() {
    for (int i = 0; i < root.length; i++) {
      if (!(root[i][i] > ROUNDING * Math.sqrt(columnSquares[i]))) {
        return i;
      }
    }
    return -1;
  }

  /** The coordinates that can move together, unseen, with an undetermined one. */
  int[] movingWith(int coordinate) {
    double[] column = new double[coordinate];
    Arrays.setAll(column, i -> root[i][coordinate]);
    Substitution.upper(root, column);
    double least = NAMED_SHARE * columnSquares[coordinate];
    return IntStream.rangeClosed(0, coordinate)
        .filter(i -> i == coordinate || column[i] * column[i] * columnSquares[i] > least)
        .toArray();
  }

  /** The standard deviation of a coordinate while all others are fixed. */
  double conditionalWidth(int coordinate) {
    return 1 / Math.sqrt(columnSquares[coordinate]);
  }
}
