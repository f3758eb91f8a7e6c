package io.fleetcal.job.recalibrate;

import io.fleetcal.calibration.CalibrationRecord;
import io.fleetcal.calibration.Unpacker;
import io.fleetcal.job.Cells;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** All that the shuffle brings together for one instrument id, which may be missing. */
final class Bundle {
  final @Nullable String id;
  final List<InstrumentRow> rows = new ArrayList<>(1);
  final RecordBuffer records = new RecordBuffer();
  byte @Nullable [] state;

  /** The records after the cutoff, which wait for a later run. */
  long deferred;

  long earliestDeferred = Long.MAX_VALUE;

  private Bundle(@Nullable String id) {
    this.id = id;
  }

  /**
   * Takes a partition of the shuffle, bundle by bundle. A bundle's records last only for the call.
   */
  static void forEach(
      Iterator<Row> sorted, RecordLayout layout, long cutoff, Consumer<Bundle> action) {
    EqualTimes equalTimes = new EqualTimes();
    Row row = sorted.hasNext() ? sorted.next() : null;
    while (row != null) {
      Bundle bundle = new Bundle(Cells.text(row, 0));
      try (RecordBuffer records = bundle.records) {
        for (;
            row != null && Objects.equals(bundle.id, row.get(0));
            row = sorted.hasNext() ? sorted.next() : null) {
          byte kind = row.getByte(1);
          if (kind == RecordLayout.INSTRUMENT) {
            bundle.rows.add(InstrumentRow.unpack(new Unpacker(layout.payload(row))));
          } else if (kind == RecordLayout.STATE) {
            bundle.state = layout.payload(row);
          } else {
            CalibrationRecord next = layout.record(row);
            if (next.time() <= cutoff) {
              equalTimes.add(next, records);
            } else {
              bundle.deferred++;
              bundle.earliestDeferred = Math.min(bundle.earliestDeferred, next.time());
            }
          }
        }
        equalTimes.flush(records);
        action.accept(bundle);
      }
    }
  }
}
