package io.fleetcal.calibration.planning;

import io.fleetcal.InputException;
import io.fleetcal.calibration.model.ReadingUncertainty;
import io.fleetcal.distribution.Correlations;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.expression.Expression;
import io.fleetcal.numeric.Vectors;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;

/**
 * What a recalibration would gain, worked out before measuring (Tuninsky 4.2). With D the variance
 * due to the parameters, and S that due to the standard, n readings with noise sd s leave {@code
 * 1/(1/D + 1/(S + s^2/n))} in place of D.
 *
 * @param standard the variance of a reading that is due to the standard
 * @param parameters the variance of a reading that is due to the parameters; infinite if one is
 *     flat
 */
public record Planning(double standard, double parameters) {
  /** The name of the standard's value in the equation. */
  public static final String REFERENCE = "reference";

  /** A way to recalibrate. */
  public enum Approach {
    /** The standard takes the place of the instrument's own references. */
    REPLACEMENT,
    /** The standard is measured, and what was known before is thrown away. */
    DIRECT,
    /** The standard is measured, and weighed with what was known before. */
    BAYESIAN;

    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** Linearises an equation in {@link #REFERENCE} and the parameters, at their estimates. */
  public static Planning of(
      Expression equation,
      Quantity standard,
      List<String> names,
      List<Quantity> priors,
      double[][] correlation) {
    ToDoubleFunction<String> estimates =
        name -> (name.equals(REFERENCE) ? standard : priors.get(names.indexOf(name))).estimate();
    equation
        .fault(estimates)
        .ifPresent(
            fault -> {
              throw new InputException("at the stated values there is no value for " + fault + ".");
            });
    double[][] factor = Correlations.factor(correlation);
    double[] loadings = new double[factor.length == 0 ? 0 : factor[0].length];
    double variance = 0;
    for (int i = 0; i < names.size(); i++) {
      double term = term(equation, names.get(i), priors.get(i), estimates);
      variance += Double.isInfinite(term) ? Double.POSITIVE_INFINITY : 0;
      for (int j = 0; j < loadings.length && Double.isFinite(term); j++) {
        loadings[j] += term * factor[i][j];
      }
    }
    variance += Vectors.dot(loadings, loadings);
    double ofStandard = term(equation, REFERENCE, standard, estimates);
    return new Planning(ofStandard * ofStandard, variance);
  }

  private static double term(
      Expression equation, String name, Quantity quantity, ToDoubleFunction<String> estimates) {
    double slope = quantity.isExact() ? 0 : equation.derivative(name).evaluate(estimates);
    if (!Double.isFinite(slope)) {
      throw new InputException(
          "its derivative by '" + name + "' does not exist at the stated values. Change them.");
    }
    return slope == 0 ? 0 : slope * quantity.u();
  }

  /** The uncertainty of one reading now: Tuninsky's (34). */
  public double before(double noise) {
    return ReadingUncertainty.combined(noise, parameters);
  }

  /** The uncertainty of one later reading: Tuninsky's (35). */
  public double after(Approach approach, double noise, long readings) {
    double direct = standard + noise * noise / (double) readings;
    double variance =
        switch (approach) {
          case REPLACEMENT -> standard;
          case DIRECT -> direct;
          // D - D^2/(D + direct), in a form that neither cancels nor fails at 0 or infinity.
          case BAYESIAN -> 1 / (1 / parameters + 1 / direct);
        };
    return ReadingUncertainty.combined(noise, variance);
  }
}
