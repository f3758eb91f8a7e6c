package io.fleetcal.report;

import io.fleetcal.numeric.Rounding;
import java.sql.Timestamp;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import org.apache.spark.sql.Row;

/** Reads the cells of a row by name. A null is NaN as a number, and empty as text. */
final class Cells {
  private Cells() {}

  static String text(Row row, String column) {
    Object value = row.getAs(column);
    return value == null ? "" : value.toString();
  }

  static double number(Row row, String column) {
    return row.getAs(column) instanceof Number number ? number.doubleValue() : Double.NaN;
  }

  /** A null counts as 0. */
  static long count(Row row, String column) {
    return row.getAs(column) instanceof Number number ? number.longValue() : 0;
  }

  static boolean isTrue(Row row, String column) {
    return Boolean.TRUE.equals(row.getAs(column));
  }

  /** A cluster's settings decide which of two classes Spark gives for a time. */
  static Instant instant(Object time) {
    return time instanceof Timestamp timestamp ? timestamp.toInstant() : (Instant) time;
  }

  /** A column rounded to two digits of the row's {@code u}. */
  static String rounded(Row row, String column) {
    return Rounding.value(number(row, column), scale(row));
  }

  /** The row's u or, where it has none, a quarter of its interval. */
  static double scale(Row row) {
    double u = number(row, "u");
    boolean hasInterval = List.of(row.schema().fieldNames()).contains("high");
    return Double.isNaN(u) && hasInterval ? (number(row, "high") - number(row, "low")) / 4 : u;
  }

  /** A computed 0 or 1 is only a tail too thin to count, so it is never shown as certainty. */
  static String probability(double p) {
    return Rounding.percent(Math.max(Double.MIN_VALUE, Math.min(Math.nextDown(1.0), p)));
  }

  static String grouped(long count) {
    return String.format(Locale.ROOT, "%,d", count);
  }

  static String withUnit(String name, String unit) {
    return unit.isEmpty() ? name : name + " (" + unit + ")";
  }
}
