package io.fleetcal.calibration.sampled;

import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.inference.Formula;
import io.fleetcal.inference.Likelihood;
import io.fleetcal.inference.sampling.LocalModel;
import io.fleetcal.numeric.Vectors;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ObjIntConsumer;

/**
 * The likelihood of an instrument's visits, with the equation as it stands. Each visit's common
 * error is normal and additive, so it is integrated out exactly. Constant factors are left out.
 */
final class HistoryLikelihood implements Likelihood {
  private static final long serialVersionUID = 1L;

  private final Formula equation;
  private final int parameters;
  private final int unknowns;
  private final List<Occasion> visits;

  /** A weighted sum of unknowns. */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record Sum(int[] unknowns, double[] factors) implements Serializable {
    static final Sum ZERO = new Sum(new int[0], new double[0]);

    Sum plus(int unknown, double factor) {
      Sum sum =
          new Sum(
              Arrays.copyOf(unknowns, unknowns.length + 1),
              Arrays.copyOf(factors, factors.length + 1));
      sum.unknowns[unknowns.length] = unknown;
      sum.factors[factors.length] = factor;
      return sum;
    }

    double at(double[] values) {
      double sum = 0;
      for (int i = unknowns.length - 1; i >= 0; i--) {
        sum += factors[i] * values[unknowns[i]];
      }
      return sum;
    }

    void spread(double slope, double[] row) {
      for (int i = 0; i < unknowns.length; i++) {
        row[unknowns[i]] += slope * factors[i];
      }
    }
  }

  /**
   * One reading.
   *
   * @param error of its reference
   * @param common its sd from the visit's error, in units of its own
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record Reading(
      double value, double sd, double common, double nominal, Sum error, double[] columns)
      implements Serializable {}

  /** One visit, with its parameters as sums of unknowns. */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record Occasion(Sum[] parameters, List<Reading> readings) implements Serializable {
    /** The c for which I - c v v' whitens errors of covariance I + v v'. */
    double whitening() {
      double squares = 0;
      for (Reading reading : readings) {
        squares += reading.common * reading.common;
      }
      return squares == 0 ? 0 : (1 - 1 / Math.sqrt(1 + squares)) / squares;
    }
  }

  HistoryLikelihood(CompiledType model, int unknowns, List<Occasion> visits) {
    List<String> names = new ArrayList<>(model.type().parameterNames());
    names.add(InstrumentType.REFERENCE);
    this.equation = new Formula(model.type().equation(), names, model.columns());
    this.parameters = model.parameters();
    this.unknowns = unknowns;
    this.visits = List.copyOf(visits);
  }

  @Override
  public void keepGaussian(boolean[] candidates) {
    boolean[] linear = new boolean[parameters + 1];
    forEachSum(
        (sum, variable) ->
            Arrays.stream(sum.unknowns).forEach(i -> linear[variable] |= candidates[i]));
    equation.keepLinear(linear);
    forEachSum(
        (sum, variable) ->
            Arrays.stream(sum.unknowns).forEach(i -> candidates[i] &= linear[variable]));
  }

  private void forEachSum(ObjIntConsumer<Sum> action) {
    for (Occasion visit : visits) {
      for (int i = 0; i < parameters; i++) {
        action.accept(visit.parameters[i], i);
      }
      visit.readings.forEach(reading -> action.accept(reading.error, parameters));
    }
  }

  @Override
  public Fit fit() {
    return new Residuals();
  }

  private final class Residuals implements Fit {
    private final Formula.Reader reader = equation.reader();
    private final double[] variables = new double[parameters + 1];
    private final double[] whitenings = visits.stream().mapToDouble(Occasion::whitening).toArray();
    private final double[] residuals =
        new double[visits.stream().mapToInt(visit -> visit.readings.size()).max().orElse(0)];
    private final double[] row = new double[unknowns];
    private final double[] commonRow = new double[unknowns];

    @Override
    public double log(double[] values) {
      double squares = 0;
      for (int v = 0; v < whitenings.length; v++) {
        squares += whiten(v, values);
      }
      return -squares / 2;
    }

    /** Leaves a visit's whitened residuals, and returns their sum of squares. */
    private double whiten(int v, double[] values) {
      Occasion visit = visits.get(v);
      for (int i = 0; i < parameters; i++) {
        variables[i] = visit.parameters[i].at(values);
      }
      double common = 0;
      for (int k = 0; k < visit.readings.size(); k++) {
        Reading reading = visit.readings.get(k);
        residuals[k] = (reading.value - predict(reading, values)) / reading.sd;
        common += reading.common * residuals[k];
      }
      double squares = 0;
      for (int k = 0; k < visit.readings.size(); k++) {
        residuals[k] -= whitenings[v] * common * visit.readings.get(k).common;
        squares += residuals[k] * residuals[k];
      }
      return squares;
    }

    private double predict(Reading reading, double[] values) {
      variables[parameters] = reading.nominal + reading.error.at(values);
      reader.moveTo(variables);
      return reader.value(reading.columns);
    }

    @Override
    public double expand(double[] values, LocalModel rows) {
      double squares = 0;
      for (int v = 0; v < whitenings.length; v++) {
        Occasion visit = visits.get(v);
        squares += whiten(v, values);
        Arrays.fill(commonRow, 0);
        for (int k = 0; k < visit.readings.size() && whitenings[v] > 0; k++) {
          addSlopes(visit, k, values, visit.readings.get(k).common, commonRow);
        }
        for (int k = 0; k < visit.readings.size(); k++) {
          Vectors.multiply(commonRow, -whitenings[v] * visit.readings.get(k).common, row, unknowns);
          addSlopes(visit, k, values, 1, row);
          rows.add(row, residuals[k]);
        }
      }
      return -squares / 2;
    }

    private void addSlopes(Occasion visit, int k, double[] values, double factor, double[] to) {
      Reading reading = visit.readings.get(k);
      predict(reading, values);
      double[] slopes = reader.slope(factor / reading.sd);
      for (int i = 0; i < parameters; i++) {
        visit.parameters[i].spread(slopes[i], to);
      }
      reading.error.spread(slopes[parameters], to);
    }
  }
}
