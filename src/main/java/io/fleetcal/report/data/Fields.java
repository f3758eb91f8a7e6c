package io.fleetcal.report.data;

import java.sql.Timestamp;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.List;
import java.util.stream.DoubleStream;
import org.apache.spark.sql.Row;

/** Reads the fields of a row by name. A null is NaN as a number, and empty as text. */
public final class Fields {
  /** From here on, Java's old and new classes agree on the calendar and on every zone. */
  private static final Timestamp FIRST_PLAIN_TIME = Timestamp.valueOf("1900-01-03 00:00:00");

  private static final Timestamp YEAR_ONE = Timestamp.valueOf("0001-01-01 00:00:00");

  private Fields() {}

  public static String text(Row row, String column) {
    Object value = row.getAs(column);
    return value == null ? "" : value.toString();
  }

  public static double number(Row row, String column) {
    return row.getAs(column) instanceof Number number ? number.doubleValue() : Double.NaN;
  }

  /** A null counts as 0. */
  public static long count(Row row, String column) {
    return row.getAs(column) instanceof Number number ? number.longValue() : 0;
  }

  public static boolean isTrue(Row row, String column) {
    return Boolean.TRUE.equals(row.getAs(column));
  }

  /** One column of these rows. */
  public static List<String> texts(List<Row> rows, String column) {
    return rows.stream().map(row -> text(row, column)).toList();
  }

  /** The rows that have this text in a column. */
  public static List<Row> having(List<Row> rows, String column, String value) {
    return rows.stream().filter(row -> text(row, column).equals(value)).toList();
  }

  /** The finite numbers of one column. */
  public static DoubleStream finite(List<Row> rows, String column) {
    return rows.stream().mapToDouble(row -> number(row, column)).filter(Double::isFinite);
  }

  /** A cluster's settings decide which of two classes Spark gives for a time. */
  public static Instant instant(Object time) {
    if (!(time instanceof Timestamp timestamp)) {
      return (Instant) time;
    }
    if (timestamp.after(FIRST_PLAIN_TIME)) {
      return timestamp.toInstant();
    }
    // Spark keeps an old time's date and clock, but counts them in the Julian calendar and in this
    // machine's zone.
    LocalDateTime local = timestamp.toLocalDateTime();
    return (timestamp.before(YEAR_ONE) ? local.withYear(1 - local.getYear()) : local)
        .atZone(ZoneId.systemDefault())
        .toInstant();
  }

  /** A run of an earlier release lacks the columns that were added since. */
  public static boolean has(Row row, String column) {
    return List.of(row.schema().fieldNames()).contains(column);
  }
}
