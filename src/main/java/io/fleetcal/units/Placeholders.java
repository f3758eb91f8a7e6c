package io.fleetcal.units;

import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;

/** What instruments and databases write where they have no value. */
public final class Placeholders {
  /** The code in {@code rejects} for an overload code. */
  public static final String NUMBER = "overload_code";

  /** The code in {@code rejects} for an empty date. */
  public static final String DATE = "placeholder_date";

  /** Goes on from "the value". */
  public static final String NO_READING =
      "is an instrument's code for an overload or a failed measurement, and no reading. Measure again, or remove it.";

  /** SCPI's codes for an infinite result, with either sign, and for one that is not a number. */
  public static final List<Double> OVERLOAD_CODES = List.of(9.9e37, 9.91e37);

  /** A code that was once stored in single precision is off by up to 5e30. */
  public static final double CODE_TOLERANCE = 1e32;

  /**
   * The empty dates of .NET, of SQL Server (the earliest and the default), of Access and Excel, and
   * the usual "for ever".
   */
  private static final List<LocalDate> EMPTY_DATES =
      List.of(
          LocalDate.of(1, 1, 1),
          LocalDate.of(1753, 1, 1),
          LocalDate.of(1899, 12, 30),
          LocalDate.of(1900, 1, 1),
          LocalDate.of(9999, 12, 31));

  /** No empty date lies in these times, in any zone. */
  public static final Span ORDINARY =
      new Span(
          Times.start(LocalDate.of(1900, 1, 3), ZoneOffset.UTC),
          Times.start(LocalDate.of(9999, 12, 30), ZoneOffset.UTC));

  /** A writer may have turned its own midnight into UTC; no zone is further ahead than this. */
  private static final ZoneOffset FARTHEST_EAST = ZoneOffset.ofHours(14);

  /** The Julian calendar, in which old Parquet writers count, is so far off in the year 1. */
  private static final long JULIAN_SHIFT = 2 * Times.DAY;

  /** The times from one up to, but without, another. */
  public record Span(long from, long to) {
    boolean contains(long time) {
      return time >= from && time < to;
    }
  }

  private Placeholders() {}

  public static boolean isOverloadCode(double value) {
    return Math.abs(value) > CODE_TOLERANCE
        && OVERLOAD_CODES.stream()
            .anyMatch(code -> Math.abs(Math.abs(value) - code) < CODE_TOLERANCE);
  }

  /** Any time of the day counts: Access stores a time without a date on its empty one. */
  public static boolean isEmptyDate(long time, ZoneId zone) {
    return !ORDINARY.contains(time)
        && emptyDates(zone).stream().anyMatch(span -> span.contains(time));
  }

  /** The times that stand for an empty date, where those without a zone are read in this one. */
  public static List<Span> emptyDates(ZoneId zone) {
    return EMPTY_DATES.stream()
        .map(
            day -> {
              long shift = day.getYear() == 1 ? JULIAN_SHIFT : 0;
              LocalDate next = day.plusDays(1);
              return new Span(
                  Math.min(Times.start(day, FARTHEST_EAST), Times.start(day, zone)) - shift,
                  Math.max(Times.start(next, ZoneOffset.UTC), Times.start(next, zone)) + shift);
            })
        .toList();
  }
}
