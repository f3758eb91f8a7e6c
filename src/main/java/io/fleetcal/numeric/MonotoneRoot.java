package io.fleetcal.numeric;

import java.util.function.DoubleUnaryOperator;
import org.apache.commons.math3.analysis.solvers.BrentSolver;
import org.apache.commons.math3.exception.MathIllegalArgumentException;
import org.apache.commons.math3.exception.TooManyEvaluationsException;

/** Finds the root of a rising function: it widens a bracket fourfold, then uses Brent's method. */
public final class MonotoneRoot {
  /** Only a guard: Brent's method needs some dozens, and bisection of a double about 2,000. */
  private static final int MAX_EVALUATIONS = 20_000;

  private MonotoneRoot() {}

  /**
   * Steps out from {@code start} until the sign changes, then closes in to the last digits.
   *
   * @return the root, or the bound that was reached without a change of sign; NaN if the function
   *     has no value on the way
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
        return closeIn(rising, Math.min(near, far), Math.max(near, far), step);
      }
      if (!Double.isFinite(far) || far == (direction > 0 ? upper : lower)) {
        return far;
      }
      near = far;
    }
  }

  private static double closeIn(DoubleUnaryOperator rising, double from, double to, double step) {
    try {
      // To an ulp of the root or, for a root at 0, to far below an ulp of the step.
      return new BrentSolver(2e-16, step * 1e-18, 0)
          .solve(MAX_EVALUATIONS, rising::applyAsDouble, from, to);
    } catch (MathIllegalArgumentException | TooManyEvaluationsException e) {
      return Double.NaN;
    }
  }
}
