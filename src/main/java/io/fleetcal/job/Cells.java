package io.fleetcal.job;

import io.fleetcal.calibration.records.CalibrationRecord.Fault;
import io.fleetcal.lake.table.Rejects;
import io.fleetcal.units.Times;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** Reads a row's cells by place. A place under 0 is a column that the table lacks. */
public final class Cells {
  private Cells() {}

  public static @Nullable String text(Row row, int place) {
    return place < 0 ? null : (String) row.get(place);
  }

  public static double number(Row row, int place, double absent) {
    return place >= 0 && row.get(place) instanceof Double value ? value : absent;
  }

  /** For a lenient column. What is unreadable is infinite, so that it cannot pass for absent. */
  public static double column(Row row, int place) {
    double value = number(row, place, Double.NaN);
    return Double.isNaN(value) && place >= 0 && !row.isNullAt(place)
        ? Double.POSITIVE_INFINITY
        : value;
  }

  /** The named cells from {@code first} on, for {@code rejects}. */
  public static String json(Row row, int first, List<String> names) {
    Fault fault = fault(row);
    if (fault != null) {
      return fault.row();
    }
    List<@Nullable Object> cells = new ArrayList<>();
    for (int i = first; i < first + names.size(); i++) {
      cells.add(row.get(i) instanceof Long time ? Times.instant(time) : row.get(i));
    }
    return Rejects.json(names, cells);
  }

  public static long time(Row row, int place, long absent) {
    return place >= 0 && row.get(place) instanceof Long value ? value : absent;
  }

  /** From the three columns that the reader puts last. */
  public static @Nullable Fault fault(Row row) {
    int first = row.size() - 3;
    return row.isNullAt(first)
        ? null
        : new Fault(row.getString(first), row.getString(first + 1), row.getString(first + 2));
  }
}
