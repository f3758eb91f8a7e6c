package io.fleetcal.calibration.filter;

import org.apache.commons.math3.util.FastMath;
import org.apache.commons.numbers.gamma.Erfc;
import org.apache.commons.numbers.gamma.RegularizedGamma;

/**
 * How well a visit was predicted, and what it taught. A value that does not exist is NaN.
 *
 * @param chi2 the growth of the minimised sum of squares
 * @param dof the observations, less the flat directions that they first determine
 * @param logNormaliser with chi2, minus twice the log predictive density; where a flat direction is
 *     determined, of the restricted likelihood
 * @param metFlatPrior whether a flat direction was determined
 * @param nats the divergence of the state after from the state before
 */
public record VisitScore(
    double chi2, int dof, double logNormaliser, boolean metFlatPrior, double nats) {
  private static final double LOG_TWO = FastMath.log(2);

  public double pValue() {
    double x = chi2 / 2;
    if (dof == 0 || dof > 30 || !(x < 500)) {
      return dof == 0 ? Double.NaN : RegularizedGamma.Q.value(dof / 2.0, x);
    }
    // For whole dof the tail is a finite sum, which is quicker than the general function.
    boolean isOdd = dof % 2 == 1;
    double term = FastMath.exp(-x) * (isOdd ? 2 * Math.sqrt(x / Math.PI) : 1);
    double sum = isOdd ? Erfc.value(Math.sqrt(x)) : 0;
    for (int k = isOdd ? 3 : 2; k <= dof; k += 2) {
      sum += term;
      term *= chi2 / k;
    }
    return Math.min(1, sum);
  }

  /** Tuninsky (19). */
  public double logEvidence() {
    return metFlatPrior ? Double.NaN : -(chi2 + logNormaliser) / 2;
  }

  public double informationBits() {
    return metFlatPrior ? Double.NaN : Math.max(0, nats) / LOG_TWO;
  }
}
