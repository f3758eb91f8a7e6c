package io.fleetcal.inference;

import io.fleetcal.distribution.Quantity;
import io.fleetcal.inference.noise.ErrorDensity;
import io.fleetcal.inference.sampling.LocalModel;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The likelihood of readings whose noise is not normal, Π p(y - f(x)): D'Agostini's (2). */
final class ShapedReadings implements Likelihood {
  private final String label;
  private final Formula equation;
  private final double[] readings;
  private final double[][] given;
  private final ErrorDensity[] errors;

  ShapedReadings(ObservedReadings data, List<String> quantities) {
    label = data.label();
    equation = new Formula(data.equation(), quantities, data.givens());
    readings = data.readings();
    given = data.given();
    Map<Quantity, ErrorDensity> known = new HashMap<>();
    errors =
        data.errors().stream()
            .map(error -> known.computeIfAbsent(error, ErrorDensity::of))
            .toArray(ErrorDensity[]::new);
  }

  String label() {
    return label;
  }

  /** Whether every reading's error lies within the bounds of the noise. */
  boolean isPossibleAt(double[] values) {
    Formula.Reader mean = equation.reader();
    mean.moveTo(values);
    for (int i = 0; i < readings.length; i++) {
      if (errors[i].excess(readings[i] - mean.value(given[i])) > 0) {
        return false;
      }
    }
    return true;
  }

  @Override
  public void keepGaussian(boolean[] candidates) {
    equation.keepUnused(candidates);
  }

  @Override
  public Fit fit() {
    Formula.Reader mean = equation.reader();
    return new Fit() {
      @Override
      public double log(double[] values) {
        mean.moveTo(values);
        double log = 0;
        for (int i = 0; i < readings.length; i++) {
          log += errors[i].log(readings[i] - mean.value(given[i]));
        }
        return log;
      }

      @Override
      public double expand(double[] values, LocalModel rows) {
        mean.moveTo(values);
        double log = 0;
        for (int i = 0; i < readings.length; i++) {
          double residual = readings[i] - mean.value(given[i]);
          double weight = errors[i].weight(residual);
          rows.add(mean.slope(weight), weight * residual);
          log += errors[i].smoothLog(residual);
        }
        return log;
      }
    };
  }
}
