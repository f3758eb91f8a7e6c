package io.fleetcal.calibration.sampled;

import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.montecarlo.Summary;
import io.fleetcal.numeric.linear.LowerTriangular;
import java.util.Arrays;

/**
 * Gives sampled quantities their sensitivities. Given the parameters and rates x, the certificates'
 * errors are as in the Gaussian posterior, whose covariance of x is S. So any function y of x
 * covaries with the errors as the combination {@code S^-1 Cov(x, y)} does.
 */
public final class Regression {
  /** Added to the diagonal, as a share of it: above rounding, and too small to show in a result. */
  private static final double RIDGE = 1e-12;

  private final Summary summary;
  private final double[][] factor;

  private Regression(Summary summary, double[][] covariance) {
    this.summary = summary;
    factor = covariance;
    for (int i = 0; i < factor.length; i++) {
      // A singular prior leaves S singular, and any solution then serves.
      factor[i][i] = factor[i][i] > 0 ? factor[i][i] * (1 + RIDGE) : 1;
    }
    LowerTriangular.cholesky(factor);
  }

  /**
   * Draws of the filter's posterior give their own S, which cancels most of the Monte Carlo error.
   *
   * @param summary of the draws; its first quantities are x
   */
  public static Regression of(Draws draws, Posterior gaussian, Summary summary) {
    return new Regression(
        summary,
        draws.isExact() ? gaussian.covariance() : covariance(summary, gaussian.mean().length));
  }

  private static double[][] covariance(Summary summary, int count) {
    double[][] covariance = new double[count][count];
    for (int i = 0; i < count; i++) {
      for (int j = 0; j <= i; j++) {
        covariance[i][j] = summary.covariance(i, j);
      }
    }
    return covariance;
  }

  /** The combination of x that stands for one of the summary's quantities. */
  public double[] slopes(int of) {
    double[] slopes = new double[factor.length];
    Arrays.setAll(slopes, i -> summary.covariance(i, of));
    LowerTriangular.solve(factor, slopes);
    return slopes;
  }

  /** A Gaussian with the mean, covariance and sensitivities of exact draws of x. */
  public static Posterior matched(Posterior gaussian, Summary summary) {
    Regression regression = new Regression(summary, gaussian.covariance());
    int count = summary.size();
    double[] mean = new double[count];
    double[][] root = covariance(summary, count);
    double[][] sensitivities = new double[count][];
    for (int i = 0; i < count; i++) {
      mean[i] = summary.mean(i);
      sensitivities[i] = gaussian.sensitivities(regression.slopes(i));
    }
    LowerTriangular.cholesky(root);
    return gaussian.with(mean, root, sensitivities);
  }
}
