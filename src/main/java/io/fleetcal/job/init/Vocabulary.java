package io.fleetcal.job.init;

import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * The usual English, German and French headings of calibration sheets, as {@link Heading#words}.
 */
final class Vocabulary {
  private static final String LEFT = "left|after|post|nach\\w*|ausgang\\w*|apres|final";
  private static final String FOUND =
      "found|before|pre|received|vor|vorher|vorgefunden|eingang\\w*|avant|initial";
  private static final String NUMBERED =
      "(id|no|nr|n|num\\w*|sn|s n|seri\\w*|asset|name|used|code)";
  private static final String STANDARD =
      "(standard|std|reference|ref|master|referenz|normal|etalon)";
  private static final String LIMIT = "(limit\\w*|tol\\w*|spec\\w*|\\w*grenz\\w*)";
  private static final String DEVIATION =
      "(err(or|eur)?|dev(iation)?|\\w*abweichung|\\w*fehler|ecart|diff\\w*|bias)";

  /** A first word that says yes. "OK", "within limits" and "ohne" only begin like one. */
  static final String YES = "^(yes|true|ja|wahr|oui|vrai|[ytjwovx1])([^a-z]|$)";

  static final Pattern AS_LEFT = word(LEFT + "|al");
  static final Pattern AS_FOUND = word(FOUND + "|af");

  static final Pattern STANDARDS = word("standards?|references?|masters?|\\w*normale?|etalons?");
  static final Pattern VALID_TO =
      word(
          "to|until|through|due|next|expir\\w*|bis|\\w*fallig\\w*|nachste\\w*|jusqu\\w*|au|fin|prochain\\w*|echeance");

  /** What a percentage is of, where that is the reading and not the span. */
  static final Pattern OF_READING =
      word("reading|rdg|value|nominal|messwert|v m|mw|lecture|valeur");

  /** How surely a heading tells a role. */
  enum Strength {
    WEAK,
    USUAL,
    SURE
  }

  /** What a column must hold to have a role. */
  enum Contents {
    ANY,
    NUMBERS,
    TEXT,
    TIMES,
    YES_OR_NO
  }

  record Rule(Role role, Strength strength, Contents contents, Pattern pattern) {}

  /**
   * The first that fits holds, so "Standard serial" and "Max error" come before their last words.
   */
  private static final List<Rule> RULES =
      List.of(
          usual(
              Role.OTHER,
              Contents.ANY,
              "due|next|expir\\w*|valid|prev\\w*|\\w*fallig\\w*|nachste\\w*|gultig\\w*|prochain\\w*|echeance|interval\\w*|purchase\\w*"),
          rule(
              Role.TIME,
              Strength.SURE,
              Contents.TIMES,
              "cal\\w*|kal\\w*|pruf\\w*|mess\\w*|test\\w*|etalonn\\w*|verif\\w*"),
          usual(
              Role.TIME,
              Contents.TIMES,
              "\\w*date|\\w*datum|\\w*time\\w*|zeit\\w*|day|tag|jour|horodatage"),
          usual(
              Role.OTHER,
              Contents.ANY,
              "tech\\w*|operat\\w*|by|prufer|bearbeiter|comment\\w*|remar\\w*|notes?|bemerkung\\w*|descr\\w*|location|standort|customer|kunde|client|manufacturer|hersteller|fabricant|certifi\\w*|ambi\\w*|room|raum\\w*|umgebung\\w*|resolution|auflosung|corr\\w*|korrekt\\w*|(std|standard) ?dev\\w*|stdev|standardabweichung|ecart type|tur|(cal\\w*|test|service) type|(in|out of) tol\\w*"),
          usual(
              Role.K,
              Contents.NUMBERS,
              "^k$|^k fa[ck]tor|coverage factor|erweiterungsfaktor|facteur d elargissement"),
          usual(
              Role.U,
              Contents.NUMBERS,
              "(standard|std) ?(unc\\w*|\\w*unsicherheit)|incertitude type"),
          usual(
              Role.EXPANDED,
              Contents.NUMBERS,
              "unc|uncert\\w*|\\w*unsicherheit|incertitude|expanded"),
          usual(
              Role.TOLERANCE_LOW,
              Contents.NUMBERS,
              limit("low\\w*|lo|min\\w*|unter\\w*|inf\\w*|basse")
                  + "|lsl|ltl|ugw|untergrenze|^min$"),
          usual(
              Role.TOLERANCE_HIGH,
              Contents.NUMBERS,
              limit("upp\\w*|high\\w*|hi|max\\w*|plus|ober\\w*|sup\\w*|haute")
                  + "|usl|utl|ogw|obergrenze|^max$"),
          usual(
              Role.TOLERANCE,
              Contents.ANY,
              "tol\\w*|mpe|emt|fehlergrenze|(max\\w*|allow\\w*|permi\\w*|zul\\w*) (\\w+ )?"
                  + DEVIATION
                  + "|"
                  + DEVIATION
                  + " (max\\w*|admis\\w*|limit)"),
          rule(Role.TOLERANCE, Strength.WEAK, Contents.NUMBERS, LIMIT + "|accuracy|genauigkeit"),
          usual(
              Role.STANDARD_ID,
              Contents.ANY,
              STANDARD + " (\\w+ )?" + NUMBERED + "|" + NUMBERED + " (\\w+ ){0,3}(normal|etalon)"),
          usual(Role.TYPE, Contents.ANY, "model\\w*|geratetyp|part n\\w*"),
          rule(Role.TYPE, Strength.WEAK, Contents.ANY, "\\w*type?"),
          rule(Role.INSTRUMENT_ID, Strength.SURE, Contents.ANY, "^instrument id$"),
          usual(
              Role.INSTRUMENT_ID,
              Contents.ANY,
              "seri\\w*|sn|s n|asset|inventa\\w*|ident\\w*|(gerate?|prufmittel|messmittel|fabrik) ?(nummer|nr|id)|(instrument|equipment|device|gauge|gage|sensor|probe|tag|unit|uut|dut|control) "
                  + NUMBERED),
          usual(
              Role.CHANNEL,
              Contents.ANY,
              "range|function|channel|parameter|quantity|\\w*bereich|funktion|kanal|messgrosse|voie|calibre|gamme|fonction"),
          usual(
              Role.ADJUSTED,
              Contents.YES_OR_NO,
              "adjusted|adjustment|justiert|justage|abgeglichen|ajuste|ajustage|left"),
          usual(Role.UNIT, Contents.TEXT, "units?$|uom|unit of measure\\w*|\\w*einheit|unite"),
          usual(Role.ERROR, Contents.NUMBERS, DEVIATION),
          usual(
              Role.POINT,
              Contents.NUMBERS,
              "nom|nominal\\w*|set ?point|set|setting|target|expected|ideal|soll\\w*|nenn\\w*|vorgabe\\w*|consigne|(test|cal\\w*) point|(pruf|mess|kalibrier)punkt"),
          usual(
              Role.REFERENCE,
              Contents.NUMBERS,
              STANDARD
                  + "|true|applied|input|bath|referenz\\w*|bezug\\w*|normalwert|richtig\\w*|vraie|appliqu\\w*"),
          usual(
              Role.STANDARD_ID,
              Contents.TEXT,
              "standard|std|master|calibrator|\\w*normal|kalibrator|etalon"),
          rule(Role.STANDARD_ID, Strength.WEAK, Contents.TEXT, STANDARD),
          usual(
              Role.READING,
              Contents.NUMBERS,
              LEFT
                  + "|"
                  + FOUND
                  + "|af|al|read\\w*|rdg|indi[cq]\\w*|meas\\w*|display\\w*|shown|observed|output|uut|dut|ist|istwert|anzeige\\w*|messwert|messung|gemessen\\w*|prufling|ablesung|lecture|mesur\\w*|releve\\w*|lue|affich\\w*"),
          rule(
              Role.READING,
              Strength.WEAK,
              Contents.NUMBERS,
              "actual|value|result\\w*|wert|valeur|run|trial"),
          rule(Role.POINT, Strength.WEAK, Contents.NUMBERS, "point|punkt"),
          rule(
              Role.INSTRUMENT_ID,
              Strength.WEAK,
              Contents.ANY,
              "id|instrument|equipment|device|gauge|gage|sensor|probe|tag|meter|uut|dut|gerat|prufmittel|messmittel|prufling|appareil|equipement|capteur"),
          usual(Role.OTHER, Contents.TEXT, "result\\w*|status|verdict|pass|ergebnis|conform\\w*"));

  private Vocabulary() {}

  static Optional<Rule> ruleFor(Heading heading, Predicate<Contents> holds) {
    // Only their case tells a standard uncertainty from an expanded one.
    if (heading.name().strip().matches("[uU](95)?\\s*([(\\[/,].*|k ?=.*)?")
        && holds.test(Contents.NUMBERS)) {
      return Optional.of(
          usual(
              heading.name().strip().startsWith("u") ? Role.U : Role.EXPANDED,
              Contents.NUMBERS,
              "u"));
    }
    return RULES.stream()
        .filter(rule -> rule.pattern.matcher(heading.words()).find() && holds.test(rule.contents))
        .findFirst();
  }

  private static String limit(String side) {
    return "(%s) (\\w+ )?%s|%2$s (\\w+ )?(%1$s)".formatted(side, LIMIT);
  }

  private static Rule usual(Role role, Contents contents, String words) {
    return rule(role, Strength.USUAL, contents, words);
  }

  private static Rule rule(Role role, Strength strength, Contents contents, String words) {
    return new Rule(role, strength, contents, word(words));
  }

  private static Pattern word(String words) {
    return Pattern.compile("\\b(" + words + ")\\b");
  }
}
