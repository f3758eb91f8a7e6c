package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.records.Visit;
import org.apache.commons.math3.util.FastMath;
import org.apache.commons.numbers.gamma.RegularizedGamma;

/**
 * How well a visit was predicted, and what it taught. A value that does not exist is NaN.
 *
 * @param chi2 the growth of the minimised sum of squares
 * @param dof the observations, less the flat directions that they first determine
 * @param logNormaliser with chi2, minus twice the log predictive density; where a flat direction is
 *     determined, of the restricted likelihood
 * @param determinesFlatPrior whether a flat direction was determined
 * @param nats the divergence of the state after from the state before
 */
public record VisitScore(
    double chi2, int dof, double logNormaliser, boolean determinesFlatPrior, double nats) {
  private static final double LOG_TWO = FastMath.log(2);

  public double pValue() {
    return dof == 0 ? Double.NaN : RegularizedGamma.Q.value(dof / 2.0, chi2 / 2);
  }

  /** Tuninsky (19). */
  public double logEvidence() {
    return determinesFlatPrior ? Double.NaN : -(chi2 + logNormaliser) / 2;
  }

  public double informationBits() {
    return determinesFlatPrior ? Double.NaN : Math.max(0, nats) / LOG_TWO;
  }

  /** With what the scatter among a visit's repeats adds. */
  VisitScore plus(Visit.Scatter scatter) {
    return new VisitScore(
        chi2 + scatter.chi2(),
        dof,
        logNormaliser + scatter.logNormaliser(),
        determinesFlatPrior,
        nats);
  }
}
