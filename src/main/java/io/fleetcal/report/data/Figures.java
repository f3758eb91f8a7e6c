package io.fleetcal.report.data;

import static io.fleetcal.report.data.Fields.number;

import io.fleetcal.numeric.Rounding;
import java.util.List;
import java.util.Locale;
import org.apache.spark.sql.Row;

/** Numbers as a reader is shown them. */
public final class Figures {
  private Figures() {}

  /**
   * A column rounded to two digits of the row's {@code u} or, without one, of a quarter of its
   * interval.
   */
  public static String rounded(Row row, String column) {
    double u = number(row, "u");
    boolean hasInterval = List.of(row.schema().fieldNames()).contains("high");
    double scale =
        Double.isNaN(u) && hasInterval ? (number(row, "high") - number(row, "low")) / 4 : u;
    return Rounding.value(number(row, column), scale);
  }

  public static String grouped(long count) {
    return String.format(Locale.ROOT, "%,d", count);
  }

  public static String withUnit(String name, String unit) {
    return unit.isEmpty() ? name : name + " (" + unit + ")";
  }
}
