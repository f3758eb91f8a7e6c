package io.fleetcal.expression;

import java.util.Locale;
import org.apache.commons.math3.util.FastMath;

/**
 * All that an expression can do. The functions are pure Java, so every JVM and processor gives the
 * same bits; {@link Math} makes no such promise.
 */
public enum Operation {
  ADD(2),
  SUBTRACT(2),
  MULTIPLY(2),
  DIVIDE(2),
  POWER(2),
  ATAN2(2),
  MIN(2),
  MAX(2),
  HYPOT(2),
  NEGATE(1),
  SQRT(1),
  EXP(1),
  LN(1),
  LOG10(1),
  SIN(1),
  COS(1),
  TAN(1),
  ASIN(1),
  ACOS(1),
  ATAN(1),
  SINH(1),
  COSH(1),
  TANH(1),
  ABS(1),
  /** To the nearest whole number; only in counting the turns of an angle. */
  ROUND(1),
  /** Only in derivatives. */
  SIGN(1),
  /** Only in derivatives: a product that is 0 when its first factor is, whatever the second. */
  GATE(2);

  /** Whole powers up to this are products, which are faster and lose only a few ulps. */
  static final int LARGEST_PRODUCT = 8;

  private final int arity;

  Operation(int arity) {
    this.arity = arity;
  }

  int arity() {
    return arity;
  }

  boolean hasKink() {
    return this == ABS || this == SIGN || this == MIN || this == MAX;
  }

  String symbol() {
    return switch (this) {
      case ADD -> "+";
      case SUBTRACT, NEGATE -> "-";
      case MULTIPLY -> "*";
      case DIVIDE -> "/";
      case POWER -> "^";
      default -> name().toLowerCase(Locale.ROOT);
    };
  }

  /** An operation of one argument ignores {@code b}. */
  double apply(double a, double b) {
    return switch (this) {
      case ADD -> a + b;
      case SUBTRACT -> a - b;
      case MULTIPLY -> a * b;
      case DIVIDE -> a / b;
      case POWER -> power(a, b);
      case ATAN2 -> FastMath.atan2(a, b);
      case MIN -> Math.min(a, b);
      case MAX -> Math.max(a, b);
      case HYPOT -> StrictMath.hypot(a, b);
      case NEGATE -> -a;
      case SQRT -> Math.sqrt(a);
      case EXP -> FastMath.exp(a);
      case LN -> FastMath.log(a);
      case LOG10 -> StrictMath.log10(a);
      case SIN -> FastMath.sin(a);
      case COS -> FastMath.cos(a);
      case TAN -> FastMath.tan(a);
      case ASIN -> FastMath.asin(a);
      case ACOS -> FastMath.acos(a);
      case ATAN -> FastMath.atan(a);
      case SINH -> FastMath.sinh(a);
      case COSH -> FastMath.cosh(a);
      case TANH -> FastMath.tanh(a);
      case ABS -> Math.abs(a);
      case ROUND -> Math.rint(a);
      case SIGN -> Math.signum(a);
      case GATE -> a == 0 ? 0 : a * b;
    };
  }

  /** Why finite arguments gave no finite result. */
  String fault(double a, double b) {
    return switch (this) {
      case DIVIDE -> b == 0 ? "division by zero" : "overflow";
      case POWER ->
          a == 0
              ? "a negative power of zero"
              : a < 0 && b != Math.rint(b) ? "a fractional power of a negative number" : "overflow";
      case SQRT -> "sqrt of a negative number";
      case LN -> "ln (log) of a number that is not positive";
      case LOG10 -> "log10 of a number that is not positive";
      case ASIN, ACOS -> symbol() + " of a number outside [-1, 1]";
      default -> "overflow";
    };
  }

  static boolean isProduct(double exponent) {
    return exponent >= 1 && exponent <= LARGEST_PRODUCT && exponent == (int) exponent;
  }

  private static double power(double base, double exponent) {
    if (isProduct(exponent)) {
      double product = base;
      for (int i = 1; i < (int) exponent; i++) {
        product *= base;
      }
      return product;
    }
    // pow(NaN, 0) is 1, which would hide a draw outside the domain.
    return Double.isNaN(base) ? base : StrictMath.pow(base, exponent);
  }
}
