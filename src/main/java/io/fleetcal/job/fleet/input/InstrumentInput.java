package io.fleetcal.job.fleet.input;

import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.job.Cells;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** All that the shuffle brings together for one instrument id, which may be missing. */
public final class InstrumentInput {
  final @Nullable String id;
  final List<InstrumentRow> rows = new ArrayList<>(1);
  final RecordBuffer records = new RecordBuffer();
  public byte @Nullable [] state;

  /** The records after the cutoff, which wait for a later run. */
  public long deferred;

  public long earliestDeferred = Long.MAX_VALUE;

  private InstrumentInput(@Nullable String id) {
    this.id = id;
  }

  /**
   * Takes a partition of the shuffle, bundle by bundle. A bundle's records last only for the call.
   */
  public static void forEach(
      Iterator<Row> sorted, RecordLayout layout, long cutoff, Consumer<InstrumentInput> action) {
    EqualTimes equalTimes = new EqualTimes();
    Row row = sorted.hasNext() ? sorted.next() : null;
    while (row != null) {
      InstrumentInput bundle = new InstrumentInput(Cells.text(row, 0));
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

  public RecordBuffer records() {
    return records;
  }

  public @Nullable String id() {
    return id;
  }

  public List<InstrumentRow> rows() {
    return rows;
  }
}
