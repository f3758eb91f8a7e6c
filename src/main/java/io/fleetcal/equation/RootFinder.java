package io.fleetcal.equation;

import io.fleetcal.expression.Evaluator;
import java.util.Arrays;

/**
 * Solves an equation for the root near a start. Newton's method is trusted only while the slope
 * holds steady, since otherwise it may leap to a far root. Failing that, a search goes outward from
 * the start to the nearest change of sign.
 */
final class RootFinder {
  private static final int NEWTON_STEPS = 12;
  private static final byte GOING = 0;
  private static final byte FOUND = 1;
  private static final byte LOST = 2;

  private final Evaluator equation;
  private final double[] point;
  private final double[] result = new double[2];
  private double[][] results = {{}, {}};
  private double[] starts = {};
  private double[] lastSlopes = {};
  private double[] lastSteps = {};
  private byte[] states = {};

  /** The equation gives a residual and its slope at {@code point}, whose last is the unknown. */
  RootFinder(Evaluator equation, double[] point) {
    this.equation = equation;
    this.point = point;
  }

  /** The root for the arguments now in the point, or NaN. */
  double solve(double start) {
    double x = start;
    double lastSlope = Double.NaN;
    double lastStep = Double.NaN;
    byte state = GOING;
    for (int i = 0; i < NEWTON_STEPS && state == GOING; i++) {
      double step = residual(x) == 0 ? 0 : result[0] / result[1];
      state = judge(x, step, result[1], lastStep, lastSlope);
      x -= step;
      lastStep = step;
      lastSlope = result[1];
    }
    return state == FOUND ? x : search(start);
  }

  /** Replaces the starts in {@code x} by the roots. The last of the arguments is left for x. */
  void solve(double[][] arguments, double[] x, int n) {
    if (states.length < n) {
      results = new double[2][n];
      starts = new double[n];
      lastSlopes = new double[n];
      lastSteps = new double[n];
      states = new byte[n];
    }
    arguments[arguments.length - 1] = x;
    System.arraycopy(x, 0, starts, 0, n);
    Arrays.fill(states, GOING);
    Arrays.fill(lastSlopes, Double.NaN);
    Arrays.fill(lastSteps, Double.NaN);
    boolean isGoing = true;
    for (int i = 0; i < NEWTON_STEPS && isGoing; i++) {
      equation.evaluate(arguments, results, n);
      isGoing = advance(x, n);
    }
    for (int i = 0; i < n; i++) {
      if (states[i] != FOUND) {
        for (int j = 0; j < point.length; j++) {
          point[j] = arguments[j][i];
        }
        x[i] = search(starts[i]);
      }
    }
  }

  private boolean advance(double[] x, int n) {
    double[] residuals = results[0];
    double[] slopes = results[1];
    boolean isGoing = false;
    for (int i = 0; i < n; i++) {
      if (states[i] == GOING) {
        double step = residuals[i] == 0 ? 0 : residuals[i] / slopes[i];
        states[i] = judge(x[i], step, slopes[i], lastSteps[i], lastSlopes[i]);
        x[i] -= step;
        lastSteps[i] = step;
        lastSlopes[i] = slopes[i];
        isGoing |= states[i] == GOING;
      }
    }
    return isGoing;
  }

  private static byte judge(
      double x, double step, double slope, double lastStep, double lastSlope) {
    double bend = Math.abs(slope - lastSlope) / Math.abs(lastSlope);
    if (!Double.isFinite(x - step) || !Double.isFinite(slope) || bend > 0.5) {
      return LOST;
    }
    double size = Math.abs(step);
    double shrinkage = size / Math.abs(lastStep);
    // What the bend of the last step says will be left after this one.
    boolean isLast =
        shrinkage < 0.5 && (bend < 1e-12 || size * bend * shrinkage < 1e-16 * Math.abs(x));
    return isLast || size <= 4e-16 * Math.abs(x) ? FOUND : GOING;
  }

  private double search(double start) {
    for (int j = 0; j < point.length - 1; j++) {
      if (Double.isNaN(point[j])) {
        return Double.NaN;
      }
    }
    double first = residual(start);
    if (first == 0 || !Double.isFinite(start)) {
      return start;
    }
    double step = Math.abs(first / result[1]);
    double size = start == 0 ? 1 : Math.abs(start);
    // A bracket within rounding of the start could not be told from a jump.
    double reach = (step > 0 && step < size ? Math.max(step, 1e-4 * size) : size) / 16;
    double[] near = {start, start};
    double[] values = {first, first};
    for (int i = 0; i < 80; i++, reach *= i < 30 ? 1.5 : 4) {
      double best = Double.NaN;
      for (int side = 0; side < 2; side++) {
        double far = side == 0 ? start + reach : start - reach;
        double value = residual(far);
        double root = between(near[side], values[side], far, value);
        if (Double.isNaN(best) || Math.abs(root - start) < Math.abs(best - start)) {
          best = root;
        }
        near[side] = far;
        values[side] = value;
      }
      if (!Double.isNaN(best)) {
        return best;
      }
    }
    return descend(start);
  }

  /** A root from a to b, either of which may lie outside the domain; NaN if none shows. */
  private double between(double a, double atA, double b, double atB) {
    if (Double.isNaN(atA)) {
      return Double.isNaN(atB) ? Double.NaN : between(b, atB, a, atA);
    }
    if (atB == 0) {
      // A residual that has only underflowed has no slope either.
      return residual(b) == 0 && result[1] != 0 ? b : Double.NaN;
    }
    if (atA == 0 || (!Double.isNaN(atB) && (atA < 0) == (atB < 0))) {
      return Double.NaN;
    }
    double inside = a;
    double beyond = b;
    boolean isBracketed = !Double.isNaN(atB);
    double x = a / 2 + b / 2;
    for (int i = 0; i < 200 && x != inside && x != beyond; i++) {
      double value = residual(x);
      if (value == 0) {
        return x;
      }
      if (!Double.isNaN(value) && (value < 0) == (atA < 0)) {
        inside = x;
      } else {
        beyond = x;
        isBracketed = !Double.isNaN(value);
      }
      double newton = x - value / result[1];
      if (newton == x && isBracketed) {
        break;
      }
      boolean isWithin = newton > Math.min(inside, beyond) && newton < Math.max(inside, beyond);
      x = isWithin && i % 4 != 3 ? newton : inside / 2 + beyond / 2;
    }
    // A pole or a jump changes sign too, but the residual does not shrink there.
    double ends = Math.max(Math.abs(atA), Double.isFinite(atB) ? Math.abs(atB) : 0);
    double left = Math.abs(residual(x));
    boolean isSmall =
        left <= 1e-3 * ends || (left <= ends && left <= Math.abs(result[1] * (b - a)));
    return isBracketed && isSmall && left < Double.POSITIVE_INFINITY ? x : Double.NaN;
  }

  /** Damped Newton, for two roots so close that the search stepped over both. */
  private double descend(double start) {
    double x = start;
    double value = residual(x);
    for (int i = 0; i < 100; i++) {
      double step = value / result[1];
      double next = residual(x - step);
      for (int halvings = 0; halvings < 30 && !(next / value < 1); halvings++) {
        step /= 2;
        next = residual(x - step);
      }
      if (!(next / value < 1)) {
        break;
      }
      if (next / value <= 0) {
        return next == 0 ? x - step : between(x, value, x - step, next);
      }
      x -= step;
      value = next;
      if (Math.abs(value / result[1]) <= 4e-16 * Math.abs(x)) {
        return x;
      }
    }
    return Double.NaN;
  }

  private double residual(double x) {
    point[point.length - 1] = x;
    equation.evaluate(point, result);
    return result[0];
  }
}
