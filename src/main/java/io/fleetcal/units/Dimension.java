package io.fleetcal.units;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * A product of powers of base quantities, each named by its unit: a speed is {@code m s^-1}.
 *
 * <p>Beside the SI's bases, whatever must not be taken for something else is a base of its own: the
 * radian, so that degrees never become percent, and each label, such as dB.
 *
 * @param powers none of them is 0
 */
public record Dimension(Map<String, Double> powers) {
  /** Of a pure number. */
  public static final Dimension ONE = new Dimension(Map.of());

  public static final Dimension TEMPERATURE = base("K");

  public static final Dimension ANGLE = base("rad");

  /** A multiple of every denominator up to 10. */
  private static final double DENOMINATOR = 2520;

  /** Far above the rounding of a few sums of powers, and far under any power that is meant. */
  private static final double ROUNDING = 1e-12;

  public Dimension {
    Map<String, Double> sorted = new TreeMap<>(powers);
    sorted.replaceAll((base, power) -> asFraction(power));
    sorted.values().removeIf(power -> power == 0);
    powers = Collections.unmodifiableMap(sorted);
  }

  /** So that three cube roots of a metre are a metre, in spite of rounding. */
  private static double asFraction(double power) {
    double fraction = Math.rint(power * DENOMINATOR) / DENOMINATOR;
    return Math.abs(fraction - power) < ROUNDING ? fraction : power;
  }

  static Dimension base(String symbol) {
    return new Dimension(Map.of(symbol, 1.0));
  }

  public Dimension times(Dimension other) {
    Map<String, Double> product = new HashMap<>(powers);
    other.powers.forEach((base, power) -> product.merge(base, power, Double::sum));
    return new Dimension(product);
  }

  public Dimension over(Dimension other) {
    return times(other.power(-1));
  }

  public Dimension power(double exponent) {
    Map<String, Double> raised = new HashMap<>(powers);
    raised.replaceAll((base, power) -> power * exponent);
    return new Dimension(raised);
  }

  /** As the SI has it, in which the radian is the number 1. */
  public Dimension withoutAngle() {
    return over(ANGLE.power(powers.getOrDefault("rad", 0.0)));
  }

  /** The coherent SI unit: by its own name if it has one, and otherwise as in {@code m s^-2}. */
  public String symbol() {
    for (String name : List.of("V", "ohm", "Pa", "N", "J", "W", "F", "H", "S", "C", "T", "Wb")) {
      if (Unit.of(name).dimension().equals(this)) {
        return name;
      }
    }
    return powers.entrySet().stream()
        .sorted(Comparator.comparing(entry -> entry.getValue() < 0))
        .map(entry -> entry.getKey().replace("'", "") + exponent(entry.getValue()))
        .collect(Collectors.joining(" "));
  }

  private static String exponent(double power) {
    return power == 1
        ? ""
        : "^" + new BigDecimal(power, MathContext.DECIMAL32).stripTrailingZeros().toPlainString();
  }
}
