package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.records.UsableReading;
import io.fleetcal.calibration.records.Visit;
import io.fleetcal.calibration.visits.ParameterShift;
import io.fleetcal.calibration.visits.VisitScore;
import io.fleetcal.numeric.LogProduct;
import io.fleetcal.numeric.linear.InformationGain;
import io.fleetcal.numeric.linear.SquareRootInformation;
import org.apache.commons.math3.util.FastMath;
import org.jspecify.annotations.Nullable;

/** Adds a visit's observations to a state as linear equations, and scores the visit. */
final class Linearisation {
  private static final double LOG_TWO_PI = FastMath.log(2 * Math.PI);

  private final StateLayout layout;
  private final CompiledType model;
  private final ReferenceError error;
  private final InformationGain gain;
  private final double[] atPoint;
  private final double[] unit;
  private final double[] spread;
  private final LogProduct precisions = new LogProduct();
  private double[] row = new double[0];
  private int observations;

  Linearisation(StateLayout layout) {
    this.layout = layout;
    this.model = layout.instrument().model();
    this.error = new ReferenceError(layout);
    this.gain = new InformationGain(layout.shiftable());
    this.atPoint = new double[model.parameters()];
    this.unit = new double[model.parameters()];
    this.spread = new double[model.nonlinearUnknowns().length];
  }

  /**
   * Linearises at the given parameters and at the latent errors of the state's point. Returns the
   * sum of squares there, which is not finite outside the equation's domain.
   */
  double add(
      FilterState state, Visit visit, double[] parameters, @Nullable VisitResiduals residuals) {
    double[] point = state.point;
    double[] row = work();
    int count = atPoint.length;
    long time = visit.time();
    double years = layout.yearsTo(time);
    layout.evaluate(point, time, atPoint, count);
    state.bound.beginVisit();
    precisions.clear();
    if (residuals != null) {
      residuals.clear();
    }
    observations = 0;
    double squares = 0;
    for (UsableReading reading : visit.usable()) {
      error.setReading(reading, time);
      double[] results =
          model.linearise(parameters, reading.nominal(time) + error.at(point), reading.columns());
      row[StateLayout.VISIT_ERROR] = reading.reproducibility();
      double residual =
          reading.reading()
              - results[0]
              - reading.reproducibility() * point[StateLayout.VISIT_ERROR];
      double precision = 1 / reading.variance();
      squares += residual * residual * precision;
      for (int i = 0; i < count; i++) {
        residual += results[1 + i] * (parameters[i] - atPoint[i]);
      }
      layout.setRow(row, state.exact, results, years);
      for (int i = 0; i < error.terms; i++) {
        row[error.slots[i]] = results[1 + count] * error.loadings[i];
      }
      // A parameter's slope that is not finite has spoilt the residual; the reference's has not.
      if (!Double.isFinite(residual + squares + (error.terms > 0 ? 0 * results[1 + count] : 0))) {
        return Double.NaN;
      }
      state.bound.accept(results, precision, error);
      if (residuals != null) {
        residuals.add(reading, row, results, residual);
      }
      state.information.observe(row, residual, reading.variance());
      precisions.times(precision);
      observations++;
    }
    return squares;
  }

  /** The posterior sd of each variable that the equation is nonlinear in; 0 if undetermined. */
  double[] spread(FilterState state) {
    int[] nonlinear = model.nonlinearUnknowns();
    for (int i = 0; i < nonlinear.length; i++) {
      spread[i] = 1;
      if (nonlinear[i] < unit.length) {
        unit[nonlinear[i]] = 1;
        double variance = state.variance(unit, unit.length, work());
        unit[nonlinear[i]] = 0;
        spread[i] = variance < Double.POSITIVE_INFINITY ? Math.sqrt(variance) : 0;
      }
    }
    return spread;
  }

  private double[] work() {
    if (row.length != layout.size()) {
      row = new double[layout.size()];
    }
    return row;
  }

  /** Scores the visit last added, which took the state from before to after, moving its mean. */
  VisitScore score(
      SquareRootInformation before, SquareRootInformation after, double[] move, double chi2) {
    int determined = before.flat() - after.flat();
    gain.compare(before, after, move);
    int dof = observations - determined;
    precisions.times(1 / after.weight(StateLayout.VISIT_ERROR));

    return new VisitScore(
        dof == 0 ? 0 : chi2,
        dof,
        gain.logDeterminantRatio() - precisions.log() + dof * LOG_TWO_PI,
        determined > 0,
        gain.nats(),
        ParameterShift.of(gain, dof));
  }
}
