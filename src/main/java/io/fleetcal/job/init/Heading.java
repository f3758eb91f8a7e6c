package io.fleetcal.job.init;

import io.fleetcal.units.Dimension;
import io.fleetcal.units.Unit;
import java.text.Normalizer;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * A column's heading, taken apart.
 *
 * @param words in lower case and without accents, with one space between them
 * @param number one that stands by itself, such as the 10 of "Found 10 bar"; NaN if there is none
 * @param unit what follows that number or stands in brackets; empty if nothing does
 */
record Heading(String name, String words, double number, String unit) {
  private static final Pattern NUMBER =
      Pattern.compile(
          "(?<![\\d.,=])(?<!= )((?<![\\p{L}\\d])[-+\u2212])?(\\d+(?:[.,]\\d+)?)(?![\\d.,]*\\d) ?([\\p{L}%°][^\\s)\\]_]*)?");
  private static final Pattern UNIT =
      Pattern.compile(
          "[(\\[]\\s*(?:in |en |±\\s*)?([^()\\[\\]=]+?)\\s*[)\\]]|\\s(?:/|in |en )\\s*(\\S+)$|\\s(%|°[CF]|ppm)$");
  private static final Pattern COVERAGE_FACTOR = Pattern.compile("\\bk ?= ?(\\d+(?:[.,]\\d+)?)");

  /** A percentage of humidity or volume is a unit, and no share of the value. */
  private static final Pattern PER_CENT = Pattern.compile("(?i)\u2030|%(?! ?(r\\.? ?[hf]|hr|vol))");

  private static final Pattern RELATIVE =
      Pattern.compile("\\b(pct|percent|prozent|pp[mb]|fs|span|rel|relati[vf]\\w*)\\b");

  static Heading of(String name) {
    String words =
        Normalizer.normalize(
                name.replaceAll("(?<=\\p{Ll}{2})(?=\\p{Lu})|(?<=\\p{L})(?=\\d)", " "),
                Normalizer.Form.NFKD)
            .replaceAll("\\p{M}", "")
            .toLowerCase(Locale.ROOT)
            .replace("ß", "ss")
            .replaceAll("(?<=\\b(pr|f|g|ger|n|zul|aufl|messgr)[aou])e", "")
            .replaceAll("\\+ ?/? ?-", " ")
            .replaceAll("^\\+|\\+$", " plus ")
            .replaceAll("^-(?!\\d)|-$", " minus ")
            .replace("#", " no ")
            .replaceAll("[^\\p{L}\\d]+", " ")
            .strip();
    Matcher number = NUMBER.matcher(name);
    boolean hasNumber = number.find();
    String unit = hasNumber ? Objects.requireNonNullElse(number.group(3), "") : "";
    Matcher bracket = UNIT.matcher(name.strip());
    if (unit.isEmpty() && bracket.find()) {
      unit =
          IntStream.rangeClosed(1, bracket.groupCount())
              .mapToObj(bracket::group)
              .filter(Objects::nonNull)
              .findFirst()
              .orElseThrow();
    }
    double sign = hasNumber && number.group(1) != null && !number.group(1).equals("+") ? -1 : 1;
    return new Heading(
        name,
        words,
        hasNumber ? sign * Double.parseDouble(number.group(2).replace(',', '.')) : Double.NaN,
        unit);
  }

  boolean hasNumber() {
    return !Double.isNaN(number);
  }

  boolean isAsLeft() {
    return Vocabulary.AS_LEFT.matcher(words).find();
  }

  /** The 2 of "U (k = 2)". */
  Optional<String> coverageFactor() {
    return COVERAGE_FACTOR
        .matcher(name)
        .results()
        .map(found -> found.group(1).replace(',', '.'))
        .findFirst();
  }

  /**
   * The unit without that of a number: the mbar of "Error at 10 bar (mbar)", but none of "U (95
   * %)".
   */
  String unitOfCells() {
    if (!hasNumber()) {
      return unit;
    }
    String rest = of(withoutNumbers()).unit;
    return Unit.of(rest).isLabel() && !rest.contains("%") ? "" : rest;
  }

  /**
   * Whether its cells are shares of something, as under "% Error", "U95 (ppm)" or "Error (uV/V)".
   */
  boolean isRelative() {
    return PER_CENT.matcher(withoutNumbers()).find()
        || RELATIVE.matcher(words).find()
        || Unit.of(unitOfCells()).dimension().equals(Dimension.ONE);
  }

  private String withoutNumbers() {
    return NUMBER.matcher(name).replaceAll("");
  }

  /**
   * Whether nothing in it speaks against differences in the readings' unit, which may be unknown.
   */
  boolean isInUnit(String ofReadings) {
    String own = unitOfCells();
    // A difference of 1 K is one of 1 degC.
    if (!own.isEmpty() && !ofReadings.isEmpty()) {
      return Unit.of(own)
          .to(Unit.of(ofReadings))
          .filter(conversion -> conversion.scale() == 1)
          .isPresent();
    }
    return !isRelative();
  }
}
