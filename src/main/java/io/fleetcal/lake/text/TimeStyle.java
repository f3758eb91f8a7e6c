package io.fleetcal.lake.text;

import io.fleetcal.config.TableSpec;
import io.fleetcal.config.TableSpec.DateOrder;
import java.io.Serializable;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.time.temporal.Temporal;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * How a column's times are read. They come as a LocalDate, a LocalDateTime or an Instant.
 *
 * @param order that of 01/02/2020, if the job file states it or the file shows it
 * @param format the table's {@code date_format}
 * @param isStated false if the order was taken from the file's first rows, which a later one may
 *     belie
 */
public record TimeStyle(@Nullable DateOrder order, @Nullable String format, boolean isStated)
    implements Serializable {
  private static final Map<String, DateTimeFormatter> PATTERNS = new ConcurrentHashMap<>();

  /** Day 0 of a spreadsheet's dates. */
  public static final LocalDate EXCEL_EPOCH = LocalDate.of(1899, 12, 30);

  /** Spreadsheets count this as a 29 February 1900 that never was. */
  public static final int FALSE_LEAP_DAY = 60;

  /** The end of the year 9999, as is the next. */
  public static final double LAST_EXCEL_DAY = 2_958_466;

  private static final double LAST_EPOCH_SECOND = 253_402_300_800d;

  /** For the spellings that need no setting. */
  public static final TimeStyle PLAIN = new TimeStyle(null, null);

  /** As the job file states it. */
  public TimeStyle(@Nullable DateOrder order, @Nullable String format) {
    this(order, format, /* isStated= */ true);
  }

  /** Whether the text is spelled like a time. */
  public static boolean isTime(String text) {
    return WrittenTime.of(text) != null;
  }

  public Temporal parse(String text) {
    if (format != null && TableSpec.Text.COUNTS.contains(format)) {
      Numeral count = Numeral.of(text);
      if (count != null) {
        return counted(Double.parseDouble(count.plain()), format);
      }
    } else if (format != null) {
      try {
        return patterned(text, format);
      } catch (DateTimeException e) {
        // Another column, or another file of the table, may have a spelling that needs no format.
      }
    }
    Temporal usual = IsoTime.parse(text);
    if (usual != null) {
      return usual;
    }
    WrittenTime written = WrittenTime.of(text);
    if (written == null) {
      if (text.matches("(?i)\\d{1,2}(:\\d\\d){1,2}( ?[ap]m)?")) {
        throw bad(
            "is a time of day without a date. Map the date's column, as in 'columns: {time: Date}', or join the two: \"concat(Date, ' ', Time)\".");
      }
      throw bad(
          NumberStyle.isNumber(text)
              ? "is a number and not a time. Set 'date_format' on the table to excel,"
                  + " epoch_seconds or epoch_millis."
              : "is not a date or time. Write it as 2026-06-30 or 2026-06-30 14:05, or set"
                  + " 'date_format' on the table.");
    }
    LocalDate date = date(written, text);
    if (date == null) {
      throw bad(
          written.order() == null && order != null
              ? "is no day of the calendar in the order %s. Correct it, or 'date_order'."
                  .formatted(order.name().toLowerCase(Locale.ROOT))
              : "is no day of the calendar. Correct it.");
    }
    return joined(date, written.clock(), written.zone());
  }

  private @Nullable LocalDate date(WrittenTime written, String text) {
    if (written.order() != null) {
      return written.date(written.order());
    }
    if (order != null) {
      LocalDate date = written.date(order);
      if (date == null
          && !isStated
          && written.date(order == DateOrder.DMY ? DateOrder.MDY : DateOrder.DMY) != null) {
        throw Unreadable.ambiguous(
            "has day and month in another order than the file's earlier dates. Set 'date_order: dmy' or 'date_order: mdy' on the table.");
      }
      return date;
    }
    if (format != null && !TableSpec.Text.COUNTS.contains(format)) {
      boolean isYearFirst = format.matches("[yu].*");
      boolean isDayFirst = format.indexOf('d') < format.indexOf('M');
      return written.date(isYearFirst ? DateOrder.YMD : isDayFirst ? DateOrder.DMY : DateOrder.MDY);
    }
    if (WrittenTime.hidesItsYear(text)) {
      throw Unreadable.ambiguous(
          "may begin with the day, the month or the year. Set 'date_order' on the table to dmy,"
              + " mdy or ymd.");
    }
    LocalDate dayFirst = written.date(DateOrder.DMY);
    LocalDate monthFirst = written.date(DateOrder.MDY);
    if (dayFirst != null && monthFirst != null && !dayFirst.equals(monthFirst)) {
      throw Unreadable.ambiguous(
          ("is ambiguous: it may be %s or %s, and the file's other dates do not settle the order of"
                  + " day and month. Set 'date_order: dmy' or 'date_order: mdy' on the table.")
              .formatted(dayFirst, monthFirst));
    }
    return dayFirst != null ? dayFirst : monthFirst;
  }

  private static Temporal patterned(String text, String format) {
    TemporalAccessor parsed = PATTERNS.computeIfAbsent(format, TimeStyle::formatter).parse(text);
    LocalTime clock = parsed.query(TemporalQueries.localTime());
    if (clock == null && parsed.isSupported(ChronoField.HOUR_OF_AMPM)) {
      throw new DateTimeException("a 12-hour clock without AM or PM");
    }
    return joined(
        LocalDate.from(parsed),
        clock == null ? null : Duration.ofNanos(clock.toNanoOfDay()),
        parsed.query(TemporalQueries.zone()));
  }

  private static DateTimeFormatter formatter(String format) {
    return new DateTimeFormatterBuilder()
        .parseCaseInsensitive()
        .appendPattern(format)
        .parseDefaulting(ChronoField.ERA, 1)
        .toFormatter(Locale.ENGLISH)
        .withResolverStyle(ResolverStyle.STRICT);
  }

  private static Temporal counted(double count, String format) {
    if (format.equals("excel")) {
      if (!(count >= FALSE_LEAP_DAY + 1 && count < LAST_EXCEL_DAY)) {
        throw bad("is no spreadsheet date. Correct it, or 'date_format'.");
      }
      LocalDate day = EXCEL_EPOCH.plusDays((long) count);
      long millis = Math.round(count % 1 * 86_400_000);
      return count % 1 == 0 ? day : day.atStartOfDay().plus(millis, ChronoUnit.MILLIS);
    }
    double perSecond = format.equals("epoch_seconds") ? 1 : 1000;
    if (!(Math.abs(count / perSecond) < LAST_EPOCH_SECOND)) {
      throw bad("lies beyond the year 9999. Correct it, or 'date_format'.");
    }
    return Instant.EPOCH.plus(Math.round(count * (1e6 / perSecond)), ChronoUnit.MICROS);
  }

  private static Temporal joined(LocalDate date, @Nullable Duration clock, @Nullable ZoneId zone) {
    if (clock == null) {
      return date;
    }
    LocalDateTime local = date.atStartOfDay().plus(clock);
    return zone == null ? local : local.atZone(zone).toInstant();
  }

  private static Unreadable bad(String message) {
    return new Unreadable("bad_time", message);
  }
}
