package io.fleetcal.calibration.tuning;

import io.fleetcal.calibration.tuning.Setting.Form;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.linear.Array2DRowRealMatrix;
import org.apache.commons.math3.linear.SingularValueDecomposition;

/** The settings' standard uncertainties, from the curvature of the loss at its minimum. */
final class Uncertainties {
  /** Below this, a curvature scaled to a unit diagonal is lost in the error of the differences. */
  private static final double FLAT = 1e-3;

  /** A u of so many times both the setting and the scale of its prior says nothing. */
  private static final double BOUNDLESS = 30;

  private Uncertainties() {}

  /**
   * Each setting's u; NaN if the loss does not curve along it, or along some trade with others. The
   * gradient and the Hessian are in the coordinates of the priors.
   */
  static double[] of(
      List<SettingPrior> priors, double[] point, double[] gradient, double[][] hessian) {
    int size = point.length;
    double[] sizes = new double[size];
    Arrays.setAll(
        sizes, i -> priors.get(i).form() == Form.SD ? Math.sqrt(point[i]) : Math.abs(point[i]));
    double[] slopes = new double[size];
    Arrays.setAll(slopes, i -> priors.get(i).form() == Form.SD ? 2 * sizes[i] : 1);
    double[][] curvature = new double[size][size];
    for (int i = 0; i < size; i++) {
      for (int j = 0; j < size; j++) {
        curvature[i][j] = hessian[i][j] * slopes[i] * slopes[j];
      }
      // At 0 the gradient g remains. The loss is then g sd² for an sd, and a rate is within 1/g.
      if (priors.get(i).isPositive() && gradient[i] > Math.max(0, point[i] * hessian[i][i])) {
        curvature[i][i] =
            Math.max(0, curvature[i][i])
                + (priors.get(i).form() == Form.SD ? 2 * gradient[i] : gradient[i] * gradient[i]);
      }
      double limit = BOUNDLESS * Math.max(1, sizes[i]);
      curvature[i][i] = curvature[i][i] * limit * limit > 1 ? curvature[i][i] : 0;
    }
    double[][] inverse = inverse(curvature);
    double[] us = new double[size];
    for (int i = 0; i < size; i++) {
      boolean isDetermined = curvature[i][i] > 0 && inverse[i][i] * curvature[i][i] < 1 / FLAT;
      us[i] = isDetermined ? priors.get(i).scale() * Math.sqrt(inverse[i][i]) : Double.NaN;
    }
    return us;
  }

  /**
   * The inverse, with each eigenvalue of the scaled matrix taken by its size, and kept off 0. A row
   * with no positive diagonal is left out, and is 0 in the result.
   */
  static double[][] inverse(double[][] matrix) {
    int n = matrix.length;
    double[] scales = new double[n];
    Arrays.setAll(scales, i -> matrix[i][i] > 0 ? 1 / Math.sqrt(matrix[i][i]) : 0);
    double[][] scaled = new double[n][n];
    for (int i = 0; i < n; i++) {
      scaled[i][i] = 1;
      for (int j = 0; j < i; j++) {
        double correlation = matrix[i][j] * scales[i] * scales[j];
        scaled[i][j] = Double.isFinite(correlation) ? correlation : 0;
        scaled[j][i] = scaled[i][j];
      }
    }
    // Of a symmetric matrix, the singular values are the sizes of the eigenvalues.
    SingularValueDecomposition parts =
        new SingularValueDecomposition(new Array2DRowRealMatrix(scaled, false));
    double[][] inverse = new double[n][n];
    for (int k = 0; k < n; k++) {
      double[] vector = parts.getV().getColumn(k);
      Vectors.multiply(vector, scales, vector, n);
      double value = Math.max(FLAT * FLAT, parts.getSingularValues()[k]);
      for (int i = 0; i < n; i++) {
        Dense.addScaled(vector[i] / value, vector, inverse[i]);
      }
    }
    return inverse;
  }
}
