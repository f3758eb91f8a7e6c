package io.fleetcal.calibration.tuning;

import io.fleetcal.numeric.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.linear.Array2DRowRealMatrix;
import org.apache.commons.math3.linear.EigenDecomposition;

/**
 * The gradient and Hessian of a loss f, from central differences with step h. Along a direction d,
 * the slope is {@code (f(+hd) - f(-hd))/2h} and the curvature {@code (f(+hd) + f(-hd) - 2
 * f(0))/h^2}. The direction {@code e_i + e_j} gives {@code H_ii + 2 H_ij + H_jj}.
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a matrix, and is never compared.
record Stencil(double[] gradient, double[][] hessian) {
  /**
   * In a logarithm, so 1 %: far above the loss's rounding, and its truncation error is about 1e-4.
   */
  private static final double STEP = 0.01;

  /**
   * No step changes a setting by more than about a factor of 3, past which the quadratic fit fails.
   */
  private static final double LONGEST_STEP = 1.2;

  /** Keeps the damped diagonal positive where the loss ignores a setting. */
  private static final double LEAST_DAMPING = 1e-6;

  /** A second difference under this is rounding. */
  private static final double LEAST_CURVATURE = 1e-9;

  /** A setting whose gradient is under this share of its curvature is near an interior minimum. */
  private static final double NEAR_MINIMUM = 0.25;

  /** Below this, a curvature scaled to a unit diagonal is lost in the error of the differences. */
  private static final double FLAT = 1e-3;

  static int size(int dimension) {
    return dimension * (dimension + 1);
  }

  /** For each coordinate and each pair, a step forward and one back. */
  static List<double[]> around(double[] point) {
    List<double[]> points = new ArrayList<>();
    for (int i = 0; i < point.length; i++) {
      for (int j = i; j >= 0; j--) {
        for (int sign = 1; sign >= -1; sign -= 2) {
          double[] moved = point.clone();
          moved[i] = point[i] + sign * STEP;
          moved[j] = point[j] + sign * STEP;
          points.add(moved);
        }
      }
    }
    return points;
  }

  /** From the losses at the points {@link #around}, less that at the centre. */
  static Stencil of(int dimension, double[] losses) {
    double[] gradient = new double[dimension];
    double[][] hessian = new double[dimension][dimension];
    for (int i = 0, at = 0; i < dimension; i++) {
      gradient[i] = (losses[at] - losses[at + 1]) / (2 * STEP);
      for (int j = i; j >= 0; j--, at += 2) {
        double second = (losses[at] + losses[at + 1]) / (STEP * STEP);
        hessian[i][j] = i == j ? second : (second - hessian[i][i] - hessian[j][j]) / 2;
        hessian[j][i] = hessian[i][j];
      }
    }
    return new Stencil(gradient, hessian);
  }

  /** Newton's step, damped so that no coordinate moves by much more than 1, and always downhill. */
  double[] step() {
    int n = gradient.length;
    double[][] damped = Arrays.stream(hessian).map(double[]::clone).toArray(double[][]::new);
    for (int i = 0; i < n; i++) {
      damped[i][i] = Math.abs(damped[i][i]) + Math.abs(gradient[i]) + LEAST_DAMPING;
    }
    double[][] inverse = inverse(damped, FLAT);
    double[] step =
        Arrays.stream(inverse).mapToDouble(row -> -Vectors.dot(row, gradient)).toArray();
    double longest = Math.max(LONGEST_STEP, Arrays.stream(step).map(Math::abs).max().orElse(0));
    return Arrays.stream(step).map(each -> LONGEST_STEP * each / longest).toArray();
  }

  /** By about how much a step toward the minimum lowers the loss. */
  double gain(double[] step) {
    return -Vectors.dot(gradient, step) / 2;
  }

  /**
   * Each coordinate's sd; NaN if the loss does not curve along it, or along some trade with others.
   */
  double[] uncertainties() {
    // Variances add, so a trade between two is straight in those, and what is left of the gradient
    // would distort it in logarithms. A setting at 0 has no curvature but that.
    double[][] curvature = Arrays.stream(hessian).map(double[]::clone).toArray(double[][]::new);
    for (int i = 0; i < gradient.length; i++) {
      curvature[i][i] -= Math.abs(gradient[i]) < NEAR_MINIMUM * hessian[i][i] ? 2 * gradient[i] : 0;
    }
    double[][] inverse = inverse(curvature, FLAT / 1000);
    double[] sds = new double[gradient.length];
    for (int i = 0; i < sds.length; i++) {
      boolean isDetermined =
          hessian[i][i] > LEAST_CURVATURE && inverse[i][i] * hessian[i][i] < 1 / FLAT;
      sds[i] = isDetermined ? Math.sqrt(inverse[i][i]) : Double.NaN;
    }
    return sds;
  }

  /**
   * The inverse, with each eigenvalue of the scaled matrix taken by its size, and not under least.
   */
  private static double[][] inverse(double[][] matrix, double least) {
    int n = matrix.length;
    double[] scales = new double[n];
    Arrays.setAll(scales, i -> matrix[i][i] > LEAST_CURVATURE ? 1 / Math.sqrt(matrix[i][i]) : 0);
    double[][] scaled = new double[n][n];
    for (int i = 0; i < n; i++) {
      for (int j = 0; j < n; j++) {
        scaled[i][j] = i == j ? 1 : matrix[i][j] * (scales[i] * scales[j]);
      }
    }
    EigenDecomposition eigen = new EigenDecomposition(new Array2DRowRealMatrix(scaled, false));
    double[][] inverse = new double[n][n];
    for (int k = 0; k < n; k++) {
      double[] vector = eigen.getEigenvector(k).toArray();
      double value = Math.max(least, Math.abs(eigen.getRealEigenvalue(k)));
      for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
          inverse[i][j] += scales[i] * vector[i] * vector[j] * scales[j] / value;
        }
      }
    }
    return inverse;
  }
}
