package io.fleetcal.lake.xlsx;

import io.fleetcal.lake.file.Cell;
import io.fleetcal.lake.text.TimeStyle;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A cell's number format (ECMA-376 part 1, 18.8.30 and 18.8.31), which alone tells a date from a
 * number and the id 0007 from 7.
 *
 * @param code the section for positive numbers, without colours and conditions
 * @param symbols the same without literal text
 */
record CellFormat(String code, String symbols) {

  /** The 1904 date system counts from so many days after {@link TimeStyle#EXCEL_EPOCH}. */
  static final int DAYS_TO_1904 = 1462;

  private static final long MILLIS_PER_DAY = 86_400_000;

  /** Spreadsheets keep and show this many digits. */
  private static final MathContext SHOWN = new MathContext(15);

  private static final Pattern LITERAL = Pattern.compile("\"[^\"]*\"|\\\\.");
  private static final Pattern PART = Pattern.compile("\"[^\"]*\"|[\\\\_*].|\\[[^\\]]*]|.");

  /** The library knows no code for the dates that are built into Asian versions of Excel. */
  static CellFormat of(@Nullable Integer id, @Nullable String stated) {
    boolean isAsianDate =
        id != null && ((id >= 27 && id <= 36) || (id >= 50 && id <= 58) || (id >= 71 && id <= 81));
    StringBuilder code = new StringBuilder();
    Matcher part = PART.matcher(stated != null ? stated : isAsianDate ? "yyyy-mm-dd" : "");
    while (part.find() && !part.group().equals(";")) {
      code.append(part.group().matches("(?i)[_*].|\\[(?![hms]+]).*") ? "" : part.group());
    }
    return new CellFormat(
        code.toString(),
        LITERAL
            .matcher(code)
            .replaceAll("")
            .toLowerCase(Locale.ROOT)
            .replaceAll("general|standard", ""));
  }

  Cell cell(BigDecimal stored, int dayZero, String address) {
    double number = stored.doubleValue();
    if (symbols.matches(".*[ymdhs].*")
        && !symbols.matches("[^ymdhs]*[0#].*")
        && number >= 0
        && number + dayZero < TimeStyle.LAST_EXCEL_DAY) {
      return new Cell(Cell.Kind.TIME, time(number, dayZero), Double.NaN, dayZero, address);
    }
    return new Cell(
        Cell.Kind.NUMBER,
        shown(stored.round(SHOWN).stripTrailingZeros()),
        number,
        dayZero,
        address);
  }

  /** The number that stands for a time in UTC, from March 1900 on. */
  static double days(Instant time) {
    return (double)
            Duration.between(TimeStyle.EXCEL_EPOCH.atStartOfDay().toInstant(ZoneOffset.UTC), time)
                .toMillis()
        / MILLIS_PER_DAY;
  }

  /** To the millisecond, below which the stored fraction of a day is only rounding error. */
  private String time(double days, int dayZero) {
    long millis = Math.round(days * MILLIS_PER_DAY);
    String clock =
        DateTimeFormatter.ISO_LOCAL_TIME.format(
            LocalTime.ofNanoOfDay(millis % MILLIS_PER_DAY * 1_000_000));
    if (days <= 1 && !symbols.matches(".*[yd].*")) {
      return days == 1 ? "24:00:00" : clock;
    }
    // Day 0 is what a reference to an empty cell gives, and must stay the known placeholder.
    int shift = days < 1 ? 0 : dayZero == 0 && days < TimeStyle.FALSE_LEAP_DAY ? 1 : dayZero;
    LocalDate day = TimeStyle.EXCEL_EPOCH.plusDays(millis / MILLIS_PER_DAY + shift);
    if (code.contains("UTC")) {
      return day + " " + clock + "Z";
    }
    return millis % MILLIS_PER_DAY == 0 ? day.toString() : day + " " + clock;
  }

  /** With the format's zeros and literal text, but never rounded, scaled or grouped by it. */
  private String shown(BigDecimal number) {
    if (number.signum() < 0 || !symbols.matches("[-/ ()]*[0#][-/ ()0#]*|[0#]+\\.0+")) {
      return number.toPlainString();
    }
    int decimals = symbols.contains(".") ? symbols.length() - 1 - symbols.indexOf('.') : 0;
    if (number.scale() > decimals) {
      return number.toPlainString();
    }
    StringBuilder digits =
        new StringBuilder(number.movePointRight(decimals).toBigInteger().toString());
    List<String> parts = PART.matcher(code).results().map(MatchResult::group).toList();
    int first =
        IntStream.range(0, parts.size())
            .filter(i -> parts.get(i).matches("[0#]"))
            .findFirst()
            .orElseThrow();
    StringBuilder shown = new StringBuilder();
    // Digits fill their places from the right, and the first place takes all that are left.
    for (int i = parts.size() - 1; i >= 0; i--) {
      String part = parts.get(i);
      if (part.matches("[0#]")) {
        int from = i == first ? 0 : Math.max(0, digits.length() - 1);
        shown.insert(0, digits.isEmpty() ? part.replace("#", "") : digits.substring(from));
        digits.setLength(from);
      } else {
        shown.insert(0, part.replaceAll("^[\"\\\\]|\"$", ""));
      }
    }
    return shown.toString().strip();
  }
}
