package io.fleetcal.numeric;

import java.math.BigDecimal;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Recognises the ways in which a certificate writes an uncertainty or a share. None is read, since
 * {@code 0.20 ± 0.01} does not say whether it means u, U or a half-width; each gets advice.
 */
public final class Notation {
  private static final String DIGITS = "(?:\\d++(?:[.,]\\d*+)?|\\.\\d++)";
  private static final String EXPONENT = "(?:[eE][-+]?\\d{1,3})?";
  private static final String UNSIGNED = DIGITS + EXPONENT;
  private static final String SIGN = "(?:±|∓|\\+ ?/ ?-|\\+-|-\\+|\\+ - )";

  private static final Pattern ANY_SIGN = Pattern.compile(SIGN);
  private static final Pattern PAIR =
      Pattern.compile("\\(?([-+]?%s)? ?%s ?(%1$s) ?(%%?).*".formatted(UNSIGNED, SIGN));
  private static final Pattern CONCISE =
      Pattern.compile("([-+]?%s) ?\\((%1$s)\\)(%s)(?: .*)?".formatted(DIGITS, EXPONENT));
  private static final Pattern SHARE = Pattern.compile("([-+]?%s) ?(%%|ppm).*".formatted(UNSIGNED));

  /**
   * As a fitted polynomial has it, in {@code 2*x+-3} and {@code 1+-0.5*x}: before a negative term.
   */
  private static final Pattern NEGATIVE_TERM =
      Pattern.compile(
          "(?:(?<=[\\p{L}_`)])|(?:[*/^]|(?<![\\d.])[\\p{L}_])%s)\\+-(?! )|(?<=\\d)\\+-(?=[\\p{L}_`(]|%1$s ?[*/^×·])"
              .formatted(UNSIGNED));

  private Notation() {}

  /** For a number in a job file, which may be arithmetic: what is wrong, and how to spell it. */
  public static Optional<String> ofNumber(String text) {
    return advice(plain(text));
  }

  /** The same for an equation, in which {@code +-} may also add a negative term. */
  public static Optional<String> ofEquation(String text) {
    String plain = plain(text);
    String rest = NEGATIVE_TERM.matcher(plain).replaceAll("+");
    return ANY_SIGN.matcher(rest).find() || !ANY_SIGN.matcher(plain).find()
        ? advice(plain)
        : Optional.empty();
  }

  /** Whether the text is a number with its uncertainty, and nothing else but perhaps a unit. */
  public static boolean isPair(String text) {
    return PAIR.matcher(plain(text)).matches() || CONCISE.matcher(plain(text)).matches();
  }

  /** For a table's cell that is no number: the remedy. */
  public static Optional<String> ofCell(String text) {
    if (isPair(text)) {
      return Optional.of("Put the value and its uncertainty in columns of their own.");
    }
    Matcher share = SHARE.matcher(plain(text));
    return share.matches()
        ? Optional.of(
            "Write it as a fraction, "
                + fraction(share.group(1), share.group(2))
                + ", or without its sign if that is the column's unit.")
        : Optional.empty();
  }

  private static String plain(String text) {
    return text.replaceAll("`[^`]*`", "`name`")
        .replaceAll("[−–]", "-")
        .replaceAll("[\\s\\h]+", " ")
        .strip();
  }

  private static Optional<String> advice(String text) {
    if (ANY_SIGN.matcher(text).find()) {
      return Optional.of(plusMinus(PAIR.matcher(text)));
    }
    Matcher concise = CONCISE.matcher(text);
    if (concise.matches()) {
      // Digits without a point are the last digits of the value (JCGM 100 7.2.2).
      BigDecimal digits = decimal(concise.group(2));
      BigDecimal u =
          digits.scale() > 0 ? digits : digits.movePointLeft(decimal(concise.group(1)).scale());
      return Optional.of(
          "an uncertainty in brackets is not read. Write {value: %s%s, u: %s%2$s}; a product needs '*'."
              .formatted(
                  decimal(concise.group(1)).toPlainString(), concise.group(3), u.toPlainString()));
    }
    Matcher share = SHARE.matcher(text);
    return share.matches()
        ? Optional.of(
            "'%s' is not read. Write a fraction, %s: for a relative uncertainty `u_rel: %2$s`, and for a noise a product such as %2$s*reference."
                .formatted(share.group(2), fraction(share.group(1), share.group(2))))
        : Optional.empty();
  }

  private static String plusMinus(Matcher pair) {
    boolean isPair = pair.matches();
    String value = isPair && pair.group(1) != null ? pair.group(1) : "...";
    String size = isPair ? pair.group(2) : "...";
    String cause = "a plus-minus sign does not say which uncertainty it means. ";
    return isPair && !pair.group(3).isEmpty()
        ? cause
            + "For a relative standard uncertainty write {value: %s, u_rel: %s}."
                .formatted(value, fraction(size, "%"))
        : cause
            + ("For a quantity write {value: %s, u: %s}, {value: %1$s, expanded: %2$s, k: 2} or {value: %1$s, half_width: %2$s}."
                    + " Write a size without a sign, limits as [lower, upper], and a difference with '-' alone.")
                .formatted(value, size);
  }

  private static String fraction(String number, String sign) {
    return decimal(number)
        .movePointLeft(sign.equals("%") ? 2 : 6)
        .stripTrailingZeros()
        .toPlainString();
  }

  private static BigDecimal decimal(String number) {
    return new BigDecimal(number.replace(',', '.'));
  }
}
