package io.fleetcal.report.data;

import java.sql.Timestamp;
import java.time.Instant;
import org.apache.spark.sql.Row;

/** Reads the fields of a row by name. A null is NaN as a number, and empty as text. */
public final class Fields {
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

  /** A cluster's settings decide which of two classes Spark gives for a time. */
  public static Instant instant(Object time) {
    return time instanceof Timestamp timestamp ? timestamp.toInstant() : (Instant) time;
  }
}
