package io.fleetcal.job.recalibrate;

import io.fleetcal.calibration.CalibrationRecord.Fault;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** Reads a row's cells by place. A place under 0 is a column that the table lacks. */
final class Cells {
  private Cells() {}

  static @Nullable String text(Row row, int place) {
    return place < 0 ? null : (String) row.get(place);
  }

  static double number(Row row, int place, double absent) {
    return place >= 0 && row.get(place) instanceof Double value ? value : absent;
  }

  static long time(Row row, int place, long absent) {
    return place >= 0 && row.get(place) instanceof Long value ? value : absent;
  }

  /** From the three columns that the reader puts last. */
  static @Nullable Fault fault(Row row) {
    int first = row.size() - 3;
    return row.isNullAt(first)
        ? null
        : new Fault(row.getString(first), row.getString(first + 1), row.getString(first + 2));
  }
}
