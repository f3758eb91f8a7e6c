package io.fleetcal.report.data;

import static io.fleetcal.report.data.Fields.number;

import io.fleetcal.numeric.Rounding;
import java.util.Locale;
import org.apache.spark.sql.Row;

/** Numbers as a reader is shown them. */
public final class Figures {
  private Figures() {}

  /**
   * A column rounded to two digits of the row's {@code u}. Where there is none, or a rare shock or
   * a long tail makes it wider than the whole interval, a quarter of the interval takes its place.
   */
  public static String rounded(Row row, String column) {
    double u = number(row, "u");
    double width = Fields.has(row, "high") ? number(row, "high") - number(row, "low") : Double.NaN;
    return Rounding.value(
        number(row, column), Double.isNaN(u) || (u > width && width > 0) ? width / 4 : u);
  }

  /** The row's {@code u_steady}; empty if it has none, or if that reads the same as its u. */
  public static String steadyU(Row row) {
    String steady = Fields.has(row, "u_steady") ? Rounding.u(number(row, "u_steady")) : "";
    return steady.equals(Rounding.u(number(row, "u"))) ? "" : steady;
  }

  public static String grouped(long count) {
    return String.format(Locale.ROOT, "%,d", count);
  }

  public static String withUnit(String name, String unit) {
    return unit.isEmpty() ? name : name + " (" + unit + ")";
  }
}
