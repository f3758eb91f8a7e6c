package io.fleetcal.lake.text;

import io.fleetcal.config.TableSpec.DateOrder;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.Month;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.TextStyle;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A date or time in one of the usual spellings, with its three date fields as they were written.
 *
 * @param order their order if the spelling tells it, as with a month's name or the year in front
 * @param clock what the clock shows, which is a whole day at 24:00
 */
record WrittenTime(
    String first,
    String second,
    String third,
    @Nullable DateOrder order,
    @Nullable Duration clock,
    @Nullable ZoneId zone) {

  private static final String CLOCK =
      "(?:(?:T|_|,? +|,? at )(?<hour>\\d{1,2})(?=:|\\d{4}| ?[ap])(?::?(?<minute>\\d{2}))?"
          + "(?::?(?<second>\\d{2})(?:[.,](?<fraction>\\d{1,12}))?)? ?(?:(?<half>[ap])\\.? ?m\\.?)?"
          + " ?(?<utc>Z|UTC|GMT)? ?"
          + "(?:(?<offset>[+-]\\d{2}(?::?\\d{2})?)(?:\\[[\\w/+-]+]| UTC)?)?)?";
  private static final String WEEKDAY = "(?:\\p{L}{2,10}\\.?,? )?";
  private static final String NAME = "\\p{L}{3,12}";
  private static final String ORDINAL = "(?:st|nd|rd|th|er)?";
  private static final String YEAR = "\\d{4}|\\d{2}";

  private record Form(Pattern pattern, @Nullable DateOrder order) {
    static Form of(
        String date, @Nullable DateOrder order, String first, String second, String third) {
      String fields =
          date.formatted("(?<a>" + first + ")", "(?<b>" + second + ")", "(?<c>" + third + ")");
      return new Form(Pattern.compile(fields + CLOCK, Pattern.CASE_INSENSITIVE), order);
    }
  }

  private static final String SMALL = "\\d{1,2}";
  private static final Form UNORDERED =
      Form.of(WEEKDAY + "%s(?<mark>[-/.]) ?%s\\k<mark> ?%s", null, SMALL, SMALL, YEAR);
  private static final List<Form> FORMS =
      List.of(
          Form.of(
              "%s[-/.\u5e74] ?%s[-/.\u6708] ?%s[.\u65e5]?",
              DateOrder.YMD, "\\d{4}", SMALL + "|" + NAME, SMALL),
          UNORDERED,
          Form.of("%s%s%s", DateOrder.YMD, "(?:19|20)\\d{2}", "\\d{2}", "\\d{2}"),
          Form.of(
              WEEKDAY + "%s" + ORDINAL + "\\.?(?: de |[-/ ])?%s\\.?,?(?: de |[-/ ])?%s",
              DateOrder.DMY,
              SMALL,
              NAME,
              YEAR),
          Form.of(
              WEEKDAY + "%s\\.?[-/ ]%s" + ORDINAL + "(?:, ?|[-/ ])%s",
              DateOrder.MDY,
              NAME,
              SMALL,
              YEAR));

  /** The length of 1/2/20. */
  private static final int SHORTEST = 6;

  /** Room for a weekday, a month's name, a fraction of a second and a zone's name. */
  private static final int LONGEST = 80;

  /** Two-digit years from here on are of the 1900s. */
  private static final int CENTURY_PIVOT = 70;

  /** Null if the text is spelled like no time. */
  static @Nullable WrittenTime of(String text) {
    return text.length() < SHORTEST || text.length() > LONGEST ? null : matching(text, FORMS);
  }

  /** Null unless the text is spelled like 01/02/2020, whose order its spelling does not tell. */
  static @Nullable WrittenTime unordered(String text) {
    int marks = 0;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      marks += c == '-' || c == '/' || c == '.' ? 1 : 0;
    }
    return marks < 2 || text.length() > LONGEST || IsoTime.parse(text) != null
        ? null
        : matching(text, List.of(UNORDERED));
  }

  private static @Nullable WrittenTime matching(String text, List<Form> forms) {
    String spaced =
        Characters.narrow(text)
            .replace('\u00a0', ' ')
            .replace('\u202f', ' ')
            .replace('\u2212', '-');
    for (Form form : forms) {
      Matcher found = form.pattern().matcher(spaced);
      if (found.matches()) {
        try {
          return new WrittenTime(
              found.group("a"),
              found.group("b"),
              found.group("c"),
              form.order(),
              clock(found),
              zone(found));
        } catch (DateTimeException e) {
          return null;
        }
      }
    }
    return null;
  }

  /** The date when its fields are taken in this order; null if there is no such day. */
  @Nullable LocalDate date(DateOrder taken) {
    try {
      return switch (taken) {
        case YMD -> LocalDate.of(year(first), month(second), Integer.parseInt(third));
        case DMY -> LocalDate.of(year(third), month(second), Integer.parseInt(first));
        case MDY -> LocalDate.of(year(third), month(first), Integer.parseInt(second));
      };
    } catch (DateTimeException e) {
      return null;
    }
  }

  /** Whether it is spelled like 20-03-25, where the year stands first as often as last. */
  static boolean hidesItsYear(String text) {
    return text.length() >= 8
        && text.charAt(2) == '-'
        && text.matches("\\d\\d-\\d\\d-\\d\\d(\\D.*)?");
  }

  private static int year(String digits) {
    int year = Integer.parseInt(digits);
    return digits.length() > 2 ? year : year + (year < CENTURY_PIVOT ? 2000 : 1900);
  }

  private static int month(String text) {
    return Character.isDigit(text.charAt(0))
        ? Integer.parseInt(text)
        : MonthNames.NUMBERS.getOrDefault(text.toLowerCase(Locale.ROOT), 0);
  }

  private static @Nullable Duration clock(Matcher found) {
    if (found.group("hour") == null) {
      return null;
    }
    int hour = field(found, "hour");
    String half = found.group("half");
    if (half != null) {
      if (hour > 12) {
        throw new DateTimeException("no hour of a 12-hour clock");
      }
      hour = hour % 12 + (half.equalsIgnoreCase("p") ? 12 : 0);
    }
    String fraction = found.group("fraction");
    int micros = fraction == null ? 0 : Integer.parseInt((fraction + "00000").substring(0, 6));
    int minute = field(found, "minute");
    int second = field(found, "second");
    if (hour == 24 && minute + second + micros == 0) {
      return Duration.ofDays(1);
    }
    // A leap second is its minute's last microsecond, so that it keeps its day and its order.
    LocalTime clock =
        minute == 59 && second == 60
            ? LocalTime.of(hour, 59, 59, 999_999_000)
            : LocalTime.of(hour, minute, second, micros * 1000);
    return Duration.ofNanos(clock.toNanoOfDay());
  }

  private static int field(Matcher found, String name) {
    String digits = found.group(name);
    return digits == null ? 0 : Integer.parseInt(digits);
  }

  private static @Nullable ZoneId zone(Matcher found) {
    if (found.group("offset") != null) {
      return ZoneOffset.of(found.group("offset"));
    }
    return found.group("utc") == null ? null : ZoneOffset.UTC;
  }

  /** A class of its own, since loading the locales is slow and seldom needed. */
  private static final class MonthNames {
    static final Map<String, Integer> NUMBERS = load();

    private static Map<String, Integer> load() {
      Map<String, Integer> numbers = new HashMap<>(Map.of("mrz", 3, "m\u00e4r", 3, "sept", 9));
      for (String language : List.of("en", "de", "fr", "es", "it", "nl", "pt", "sv")) {
        for (Month month : Month.values()) {
          for (TextStyle style : List.of(TextStyle.FULL, TextStyle.SHORT)) {
            String name = month.getDisplayName(style, Locale.forLanguageTag(language));
            numbers.putIfAbsent(name.toLowerCase(Locale.ROOT).replace(".", ""), month.getValue());
          }
        }
      }
      return numbers;
    }
  }
}
