package io.fleetcal.numeric;

import java.util.function.DoubleUnaryOperator;
import org.apache.commons.math3.analysis.solvers.BrentSolver;

/** Finds the root of a rising function. */
public final class Monotone {
  private static final int MAX_EVALUATIONS = 20_000;

  private Monotone() {}

  /**
   * Steps out from {@code start} until the sign changes, then closes in to the last digits.
   *
   * @return the root, or the bound that was reached without a change of sign
   */
  public static double root(
      DoubleUnaryOperator rising, double start, double step, double lower, double upper) {
    double value = rising.applyAsDouble(start);
    if (value == 0) {
      return start;
    }
    double direction = value < 0 ? 1 : -1;
    double near = start;
    for (double reach = step; ; reach *= 4) {
      double far = Math.max(lower, Math.min(upper, start + direction * reach));
      if (Double.isFinite(far) && direction * rising.applyAsDouble(far) >= 0) {
        return new BrentSolver(2e-16, step * 1e-18, 0)
            .solve(
                MAX_EVALUATIONS, rising::applyAsDouble, Math.min(near, far), Math.max(near, far));
      }
      if (!Double.isFinite(far) || far == (direction > 0 ? upper : lower)) {
        return far;
      }
      near = far;
    }
  }
}
