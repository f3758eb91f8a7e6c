package io.fleetcal.calibration.visits;

import io.fleetcal.calibration.records.Visit;
import org.apache.commons.math3.util.FastMath;
import org.apache.commons.numbers.gamma.Erfcx;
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
 * @param shift the part of chi2 that a change of the parameters would explain
 * @param logLikelihood the log evidence or, where a flat direction is determined, the log
 *     restricted likelihood. A mixture's is kept apart from chi2, which a gross error makes far
 *     larger.
 */
public record VisitScore(
    double chi2,
    int dof,
    double logNormaliser,
    boolean determinesFlatPrior,
    double nats,
    ParameterShift shift,
    double logLikelihood) {
  /** Of a visit that tested and taught nothing. */
  public static final VisitScore NONE = new VisitScore(0, 0, 0, true, 0, ParameterShift.NONE);

  private static final double LOG_TWO = FastMath.log(2);
  private static final double TWO_OVER_ROOT_PI = 2 / Math.sqrt(Math.PI);

  /**
   * Up to so many degrees of freedom, a sum gives a χ² tail sooner than the gamma function does.
   */
  private static final int MOST_SUMMED = 60;

  /** Beyond this, exp(−x) comes near to underflow. */
  private static final double LARGEST_EXPONENT = 700;

  /** Of one Gaussian. */
  public VisitScore(
      double chi2,
      int dof,
      double logNormaliser,
      boolean determinesFlatPrior,
      double nats,
      ParameterShift shift) {
    this(chi2, dof, logNormaliser, determinesFlatPrior, nats, shift, -(chi2 + logNormaliser) / 2);
  }

  public double pValue() {
    return tail(chi2, dof);
  }

  /** The chance that a χ² exceeds this value; NaN with no degrees of freedom. */
  public static double tail(double chi2, double dof) {
    if (dof == 0) {
      return Double.NaN;
    }
    double half = chi2 / 2;
    int whole = (int) dof;
    if (whole != dof || whole > MOST_SUMMED || !(half > 0 && half < LARGEST_EXPONENT)) {
      return RegularizedGamma.Q.value(dof / 2, half);
    }
    // For whole degrees of freedom it is a finite sum (Abramowitz and Stegun 26.4.4 and 26.4.5).
    int odd = whole % 2;
    double root = Math.sqrt(half);
    double sum = odd == 0 ? 0 : Erfcx.value(root);
    double term = odd == 0 ? 1 : root * TWO_OVER_ROOT_PI;
    for (int k = 2 + odd; k <= whole; k += 2) {
      sum += term;
      term *= chi2 / k;
    }
    return Math.min(1, sum * Math.exp(-half));
  }

  /** Tuninsky (19). */
  public double logEvidence() {
    return determinesFlatPrior ? Double.NaN : logLikelihood();
  }

  public double informationBits() {
    return determinesFlatPrior ? Double.NaN : Math.max(0, nats) / LOG_TWO;
  }

  /** With what the scatter among a visit's repeats adds. */
  public VisitScore plus(Visit.Scatter scatter) {
    return new VisitScore(
        chi2 + scatter.chi2(),
        dof,
        logNormaliser + scatter.logNormaliser(),
        determinesFlatPrior,
        nats,
        shift,
        logLikelihood - (scatter.chi2() + scatter.logNormaliser()) / 2);
  }
}
