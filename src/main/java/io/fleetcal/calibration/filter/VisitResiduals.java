package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.records.UsableReading;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.linear.SquareRootInformation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.util.FastMath;

/**
 * What one update says of each reading, without another update. With ν the readings' errors of
 * prediction and S their covariance, g = S⁻¹ν and a = diag(S⁻¹) give each reading's error when it
 * is predicted from all the others: g/a, with variance 1/a (Rasmussen and Williams 2006, (5.12)).
 */
final class VisitResiduals {
  /** One reading as a linear equation in the state. */
  private static final class Row {
    private final UsableReading reading;
    private final double[] slots;
    private final double[] slopes;
    private final double value;
    private double[] loadings = {};
    private double g;
    private double a;
    private double leverage;
    private double blunderVariance;

    Row(UsableReading reading, double[] slots, double[] slopes, double value) {
      this.reading = reading;
      this.slots = slots;
      this.slopes = slopes;
      this.value = value;
    }
  }

  private final CompiledType model;
  private final List<Row> rows = new ArrayList<>();

  VisitResiduals(CompiledType model) {
    this.model = model;
  }

  void clear() {
    rows.clear();
  }

  void add(UsableReading reading, double[] row, double[] valueAndSlopes, double value) {
    rows.add(
        new Row(
            reading,
            row.clone(),
            Arrays.copyOfRange(valueAndSlopes, 1, 1 + model.parameters()),
            value));
  }

  /** Takes the posterior, whose mean lies at this step from where the rows were linearised. */
  void fit(SquareRootInformation after, double[] step) {
    double[] sds = after.sds();
    for (Row row : rows) {
      double precision = 1 / row.reading.variance();
      row.loadings = row.slots.clone();
      after.whiten(row.loadings, sds.length);
      Vectors.multiply(row.loadings, sds, row.loadings, sds.length);
      row.leverage = Math.min(1, Vectors.dot(row.loadings, row.loadings) * precision);
      row.g = (row.value - Vectors.dot(row.slots, step)) * precision;
      row.a = (1 - row.leverage) * precision;
      row.blunderVariance = row.reading.blunderVariance(model);
    }
  }

  /** 0 if the update failed before it had a posterior. */
  int size() {
    return rows.isEmpty() || rows.get(0).loadings.length == 0 ? 0 : rows.size();
  }

  /** How many sds a reading lies from what all else predicts; 0 if nothing else predicts it. */
  double deviation(int i) {
    Row row = rows.get(i);
    return row.leverage > 1 - 1e-9 ? 0 : Math.abs(row.g) / Math.sqrt(row.a);
  }

  /** The factor by which a blunder's variance B would widen that prediction, less 1: B·a. */
  double widening(int i) {
    return rows.get(i).blunderVariance * rows.get(i).a;
  }

  /** The log of the Bayes factor for a blunder in this reading. */
  double logFactorOfBlunder(int i) {
    Row row = rows.get(i);
    return (row.blunderVariance * row.g * row.g / (1 + widening(i)) - FastMath.log(1 + widening(i)))
        / 2;
  }

  /**
   * What a blunder would add to the fitted value's variance and squared shift, in units of its
   * variance.
   */
  double effectOfBlunder(int i) {
    Row row = rows.get(i);
    double gain = row.blunderVariance / (1 + widening(i));
    return row.leverage / row.reading.variance() * gain * (1 + gain * row.g * row.g);
  }

  /** How a move of the state changes the readings. */
  double[] ofMove(double[] move) {
    return rows.stream().mapToDouble(row -> Vectors.dot(row.slots, move)).toArray();
  }

  /** How a change of one parameter does. */
  double[] ofChange(int parameter, double change) {
    double[] changes = new double[rows.size()];
    Arrays.setAll(changes, i -> rows.get(i).slopes[parameter] * change);
    return changes;
  }

  /** x′S⁻¹y for two changes of the readings, by Woodbury's identity. */
  double product(double[] x, double[] y) {
    double[] ofX = new double[rows.get(0).loadings.length];
    double[] ofY = new double[ofX.length];
    double sum = 0;
    for (int i = 0; i < x.length; i++) {
      double precision = 1 / rows.get(i).reading.variance();
      sum += x[i] * y[i] * precision;
      Dense.addScaled(x[i] * precision, rows.get(i).loadings, ofX);
      Dense.addScaled(y[i] * precision, rows.get(i).loadings, ofY);
    }
    return sum - Vectors.dot(ofX, ofY);
  }
}
