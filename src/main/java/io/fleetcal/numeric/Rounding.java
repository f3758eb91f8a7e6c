package io.fleetcal.numeric;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Locale;

/** Numbers as a certificate states them (JCGM 100 7.2.6). NaN, a missing value, gives no text. */
public final class Rounding {
  private static final int U_DIGITS = 2;

  /** Enough for any stated value, and too few to show the rounding of arithmetic. */
  private static final int DIGITS_WITHOUT_U = 12;

  private static final int DOUBLE_DIGITS = 17;

  // Beyond these a number is easier to read with an exponent than with its zeros.
  private static final int LOWEST_PLAIN_EXPONENT = -5;
  private static final int HIGHEST_PLAIN_EXPONENT = 11;

  /** Beyond these dof, t and the normal agree in every digit of k that is shown. */
  public static final double MOST_DOF = 1e4;

  private Rounding() {}

  /** An uncertainty to two significant digits. */
  public static String u(double u) {
    if (!Double.isFinite(u) || u == 0) {
      return value(u, u);
    }
    // The same, with one conversion to decimal in place of two.
    BigDecimal rounded = round(u, U_DIGITS);
    return text(rounded.setScale(U_DIGITS - 1 - exponent(rounded), RoundingMode.UNNECESSARY));
  }

  /** A value to the place of the second digit of its uncertainty; in full if that is 0 or NaN. */
  public static String value(double value, double u) {
    return value(value, u, U_DIGITS);
  }

  /** A value to the place of the last of so many digits of its uncertainty. */
  public static String value(double value, double u, int digits) {
    if (!Double.isFinite(value) || !Double.isFinite(u) || u == 0) {
      return significant(value, DIGITS_WITHOUT_U);
    }
    // Rounded first, since 0.0996 becomes 0.10 and so moves the place.
    int scale = digits - 1 - exponent(round(u, digits));
    BigDecimal exact = BigDecimal.valueOf(value);
    if (value != 0) {
      scale = Math.min(scale, DOUBLE_DIGITS - 1 - exponent(exact));
    }
    return text(exact.setScale(scale, RoundingMode.HALF_UP));
  }

  /** A number to at most so many significant digits, without trailing zeros. */
  public static String significant(double value, int digits) {
    if (!Double.isFinite(value)) {
      return Double.isNaN(value) ? "" : value > 0 ? "inf" : "-inf";
    }
    return text(round(value, digits).stripTrailingZeros());
  }

  /** A share as {@code 95.3 %}. Only 0 and 1 themselves are shown as 0 % and 100 %. */
  public static String percent(double share) {
    if (Double.isNaN(share)) {
      return "";
    }
    if (share > 0 && share < 0.0005) {
      return "<0.1 %";
    }
    if (share < 1 && share >= 0.9995) {
      return ">99.9 %";
    }
    return fixed(100 * share, 1) + " %";
  }

  /** A computed 0 or 1 is only a tail too thin to count, so it is never shown as certainty. */
  public static String probability(double p) {
    return percent(Math.max(Double.MIN_VALUE, Math.min(Math.nextDown(1.0), p)));
  }

  /** A probability in per cent to three digits, or more where it would otherwise read 100 %. */
  public static String risk(double p) {
    if (Double.isNaN(p)) {
      return "";
    }
    return (p > 0.5 && p < 1 - 1e-9 ? value(100 * p, 100 * (1 - p), 3) : significant(100 * p, 3))
        + " %";
  }

  /** A number with so many decimals, and no minus before a zero. */
  public static String fixed(double value, int decimals) {
    return Double.isFinite(value)
        ? BigDecimal.valueOf(value).setScale(decimals, RoundingMode.HALF_UP).toPlainString()
        : significant(value, 1);
  }

  /** Degrees of freedom, or {@code inf} where they are as good as infinite. */
  public static String dof(double dof) {
    return dof > MOST_DOF ? "inf" : dof < 1000 ? significant(dof, 3) : fixed(dof, 0);
  }

  /** A count with its noun: {@code 1 row}, {@code 12,000 rows}. */
  public static String count(long count, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : "s");
  }

  private static BigDecimal round(double value, int digits) {
    return BigDecimal.valueOf(value).round(new MathContext(digits, RoundingMode.HALF_UP));
  }

  private static int exponent(BigDecimal number) {
    return number.precision() - number.scale() - 1;
  }

  private static String text(BigDecimal number) {
    int exponent = exponent(number);
    if (number.signum() == 0) {
      return exponent < LOWEST_PLAIN_EXPONENT - U_DIGITS ? "0" : number.toPlainString();
    }
    if (exponent >= LOWEST_PLAIN_EXPONENT && exponent <= HIGHEST_PLAIN_EXPONENT) {
      return number.toPlainString();
    }
    return number.scaleByPowerOfTen(-exponent).toPlainString() + "e" + exponent;
  }
}
