package io.fleetcal.calibration.sampled;

import io.fleetcal.calibration.filter.LatentLikelihood;
import io.fleetcal.calibration.standards.LatentPosterior;
import io.fleetcal.inference.Likelihood;
import io.fleetcal.inference.sampling.LocalModel;
import io.fleetcal.numeric.linear.LowerTriangular;
import java.util.Arrays;

/**
 * What the other instruments say of one instrument's latent errors: the fleet's Gaussian posterior,
 * less the certificates' prior and the instrument's own part in it.
 *
 * @param first the place of the first latent error among the unknowns
 * @param root its columns' outer products sum to the information
 * @param informationVector the gradient of the log likelihood at the fleet's mean
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
record RestOfFleet(int first, double[] mean, double[][] root, double[] informationVector)
    implements Likelihood {
  /**
   * Where the others say nothing, this share keeps rounding from making the information negative.
   */
  private static final double MARGIN = 1e-8;

  static RestOfFleet of(LatentPosterior fleet, LatentLikelihood own, int first) {
    int[] latents = own.latents();
    double[][] information = fleet.factor(latents);
    LowerTriangular.invert(information);
    double[] mean = Arrays.stream(latents).mapToDouble(fleet::mean).toArray();
    double[] informationVector = new double[latents.length];
    for (int a = 0; a < latents.length; a++) {
      // At the fleet's mean, the gradients of the prior and of all instruments sum to 0.
      informationVector[a] = mean[a] - own.informationVector()[a];
      for (int b = 0; b < latents.length; b++) {
        informationVector[a] += own.information()[Math.max(a, b)][Math.min(a, b)] * mean[b];
      }

      information[a][a] = information[a][a] * (1 + MARGIN) - 1;
      for (int b = 0; b <= a; b++) {
        information[a][b] -= own.information()[a][b];
      }
    }
    LowerTriangular.cholesky(information);
    return new RestOfFleet(first, mean, information, informationVector);
  }

  /** It is Gaussian in everything. */
  @Override
  public void keepGaussian(boolean[] candidates) {}

  @Override
  public Fit fit() {
    return new Fit() {
      @Override
      public double log(double[] values) {
        double log = 0;
        for (int j = 0; j < mean.length; j++) {
          double residual = residual(j, values);
          log += informationVector[j] * (values[first + j] - mean[j]) - residual * residual / 2;
        }
        return log;
      }

      @Override
      public double expand(double[] values, LocalModel rows) {
        double[] gradient = new double[values.length];
        for (int j = 0; j < mean.length; j++) {
          double[] slope = new double[values.length];
          for (int a = j; a < mean.length; a++) {
            slope[first + a] = root[a][j];
          }
          rows.add(slope, residual(j, values));
          gradient[first + j] = informationVector[j];
        }
        rows.addGradient(gradient);
        return log(values);
      }
    };
  }

  private double residual(int column, double[] values) {
    double residual = 0;
    for (int a = column; a < mean.length; a++) {
      residual += root[a][column] * (mean[a] - values[first + a]);
    }
    return residual;
  }
}
