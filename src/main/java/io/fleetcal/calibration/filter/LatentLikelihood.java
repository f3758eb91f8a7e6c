package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.standards.LatentPosterior;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.linear.LowerTriangular;
import io.fleetcal.numeric.linear.SquareRootInformation;
import java.io.Serializable;
import java.util.Arrays;
import org.apache.commons.math3.linear.Array2DRowRealMatrix;
import org.apache.commons.math3.linear.EigenDecomposition;

/**
 * What one instrument's records say of the latent errors g of the certificates' errors: a
 * likelihood {@code exp(informationVector' g - g' information g / 2)}, with its own parameters
 * integrated out.
 *
 * @param latents numbers that are the same for the whole fleet
 * @param information its lower triangle
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
public record LatentLikelihood(int[] latents, double[][] information, double[] informationVector)
    implements Serializable {
  /** A Gaussian by its mean, and the lower Cholesky factor of its covariance. */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record Normal(double[] mean, double[][] factor) {
    static Normal of(LatentPosterior fleet, int[] latents) {
      return new Normal(
          Arrays.stream(latents).mapToDouble(fleet::mean).toArray(), fleet.factor(latents));
    }

    /** The same density in information form. */
    LatentLikelihood inverted(int[] latents) {
      double[] vector = mean.clone();
      LowerTriangular.solve(factor, vector);
      double[][] inverse = copy(factor);
      LowerTriangular.invert(inverse);
      return new LatentLikelihood(latents, inverse, vector);
    }
  }

  private static double[][] copy(double[][] rows) {
    return Arrays.stream(rows).map(double[]::clone).toArray(double[][]::new);
  }

  /** The product with a power of another likelihood of the same errors. */
  LatentLikelihood times(LatentLikelihood other, double power) {
    double[][] sum = new double[latents.length][];
    Arrays.setAll(sum, a -> Dense.along(information[a], power, other.information[a]));
    return new LatentLikelihood(
        latents, sum, Dense.along(informationVector, power, other.informationVector));
  }

  /** As a density. It must be proper, as it is once it holds the certificates' prior. */
  Normal normalised() {
    double[][] factor = copy(information);
    LowerTriangular.cholesky(factor);
    double[] mean = informationVector.clone();
    LowerTriangular.solve(factor, mean);
    LowerTriangular.invert(factor);
    LowerTriangular.cholesky(factor);
    return new Normal(mean, factor);
  }

  /** The log of its integral, but for a constant. */
  double logIntegral() {
    Normal normal = normalised();
    return Vectors.dot(informationVector, normal.mean) / 2 + Dense.logDiagonal(normal.factor);
  }

  /**
   * The same value and slope at this point, without the directions that would widen the fleet's
   * posterior.
   */
  LatentLikelihood concaveAt(double[] point) {
    if (LowerTriangular.cholesky(copy(information)) > 0) {
      return this;
    }
    int count = latents.length;
    double[][] full = Dense.matrix(count, count);
    for (int a = 0; a < count; a++) {
      for (int b = 0; b < count; b++) {
        full[a][b] = information[Math.max(a, b)][Math.min(a, b)];
      }
    }
    EigenDecomposition eigen = new EigenDecomposition(new Array2DRowRealMatrix(full, false));
    LatentLikelihood concave = this;
    for (int k = 0; k < count; k++) {
      double[] direction = eigen.getEigenvector(k).toArray();
      double[][] outer = new double[count][];
      Arrays.setAll(outer, a -> Dense.scaled(direction[a], Arrays.copyOf(direction, a + 1)));
      concave =
          concave.times(
              new LatentLikelihood(
                  latents, outer, Dense.scaled(Vectors.dot(direction, point), direction)),
              Math.max(0, -eigen.getRealEigenvalue(k)));
    }
    return concave;
  }

  /** The state's marginal on the latent errors, divided by their unit normal prior. */
  static LatentLikelihood of(FilterState state, int[] latents) {
    SquareRootInformation whole = state.information;
    int first = state.layout.firstLatent();
    double[] mean = new double[whole.size()];
    whole.solve(mean, mean.length);
    double[][] information = new double[latents.length][];
    double[] informationVector = new double[latents.length];
    for (int a = 0; a < latents.length; a++) {
      information[a] = new double[a + 1];
      information[a][a] = -1;
    }
    for (int row = 0; row < latents.length; row++) {
      double weight = whole.weight(first + row);
      double target = 0;
      for (int a = row; a < latents.length; a++) {
        target += whole.upper(first + row, first + a) * (state.point[first + a] + mean[first + a]);
      }
      for (int a = row; a < latents.length; a++) {
        double lead = weight * whole.upper(first + row, first + a);
        informationVector[a] += lead * target;
        for (int b = row; b <= a; b++) {
          information[a][b] += lead * whole.upper(first + row, first + b);
        }
      }
    }
    return new LatentLikelihood(latents, information, informationVector);
  }
}
