package io.fleetcal.calibration.records;

import io.fleetcal.calibration.model.ReadingUncertainty;
import io.fleetcal.calibration.records.Points.Point;
import java.util.List;

/**
 * Points that count as having one noise, and the scatter that estimates it.
 *
 * @param squares the sum of their squared residuals
 */
record NoisePool(List<Point> points, double squares, double dof) {
  /**
   * {@link #variance} is infinite at 2, and three remain of four readings, less any share in a fit.
   */
  private static final double LEAST_DOF = 2.5;

  /** A share in a fit can leave a trace of a degree of freedom, which says nothing of the noise. */
  private static final double TRACE = 0.5;

  static NoisePool of(List<NoisePool> parts) {
    return new NoisePool(
        parts.stream().flatMap(part -> part.points.stream()).toList(),
        parts.stream().mapToDouble(NoisePool::squares).sum(),
        parts.stream().mapToDouble(NoisePool::dof).sum());
  }

  /**
   * The mean of the noise's posterior variance, {@code s^2 dof/(dof - 2)}: Sommer (13), for one
   * reading.
   */
  double variance() {
    return squares / (dof - 2);
  }

  boolean hasEnoughReadings() {
    return dof > LEAST_DOF;
  }

  /**
   * For comparing scatters: equal readings of a display do not show that its noise is under a step.
   */
  double squaresWithRounding() {
    return squares + dof * ReadingUncertainty.variance(0, points.get(0).first.step());
  }

  boolean hasScatter() {
    return dof > TRACE && squaresWithRounding() > 0 && Double.isFinite(squares);
  }
}
