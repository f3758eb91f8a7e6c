package io.fleetcal.calibration.posterior;

import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.conformity.Limits;
import io.fleetcal.numeric.NormalTable;
import io.fleetcal.numeric.Vectors;

/**
 * How a linear combination moves on from the time of a Gaussian posterior: its mean is linear in
 * the years t, and its variance is a quadratic. A search for a due date asks for many times.
 */
final class Trend {
  private static final double[] NO_CHANGES = {};

  private final double value;
  private final double rate;

  // The variance is constant + linear·t + quadratic·t², and a shock adds its own.
  private final double constant;
  private final double linear;
  private final double quadratic;
  private final double ofShock;

  /** {@code value} is the mean at t = 0, and {@code shocks} are as in {@link Instrument#shocks}. */
  Trend(Posterior gaussian, double value, double[] gradient, double[] shocks) {
    this.value = value;
    rate = gaussian.rateOf(gradient);
    constant = variance(gaussian.loadingsAfter(gradient, 0, NO_CHANGES));
    double afterOne = variance(gaussian.loadingsAfter(gradient, 1, NO_CHANGES));
    double afterTwo = variance(gaussian.loadingsAfter(gradient, 2, NO_CHANGES));
    quadratic = (afterTwo + constant) / 2 - afterOne;
    linear = afterOne - constant - quadratic;
    double[] changes = new double[shocks.length];
    Vectors.multiply(shocks, gradient, changes, changes.length);
    ofShock = variance(changes);
  }

  private static double variance(double[] loadings) {
    return Vectors.dot(loadings, loadings);
  }

  /** The chance that it is then outside the limits, given that of a shock; NaN if undetermined. */
  double outside(Limits limits, double years, double shock) {
    double mean = value + years * rate;
    double variance = constant + years * (linear + years * quadratic);
    return (1 - shock) * outsideOfNormal(limits, mean, Math.sqrt(variance))
        + (shock > 0 ? shock * outsideOfNormal(limits, mean, Math.sqrt(variance + ofShock)) : 0);
  }

  private static double outsideOfNormal(Limits limits, double mean, double sd) {
    return Double.isFinite(mean + sd)
        ? NormalTable.cdf((limits.lower() - mean) / sd)
            + NormalTable.cdf((mean - limits.upper()) / sd)
        : Double.NaN;
  }
}
