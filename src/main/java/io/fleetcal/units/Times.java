package io.fleetcal.units;

import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;

/** Times are microseconds since the epoch, and a year is 365.25 days. */
public final class Times {
  /** Stands for a time that is not known. It sorts before every other. */
  public static final long NONE = Long.MIN_VALUE;

  public static final long DAY = 86_400_000_000L;
  private static final double YEAR = 365.25 * DAY;

  private Times() {}

  public static double years(long from, long to) {
    return (to - from) / YEAR;
  }

  public static long micros(Instant instant) {
    return instant.getEpochSecond() * 1_000_000 + instant.getNano() / 1000;
  }

  public static Instant instant(long micros) {
    return Instant.ofEpochSecond(
        Math.floorDiv(micros, 1_000_000), Math.floorMod(micros, 1_000_000) * 1000L);
  }

  public static LocalDate day(long micros, ZoneId zone) {
    return LocalDate.ofInstant(instant(micros), zone);
  }

  /** The start of the next day. */
  public static long endOfDay(long micros, ZoneId zone) {
    if (zone instanceof ZoneOffset offset) {
      return micros + DAY - Math.floorMod(micros + offset.getTotalSeconds() * 1_000_000L, DAY);
    }
    return start(day(micros, zone).plusDays(1), zone);
  }

  public static long start(LocalDate day, ZoneId zone) {
    return day.atStartOfDay(zone).toEpochSecond() * 1_000_000;
  }
}
