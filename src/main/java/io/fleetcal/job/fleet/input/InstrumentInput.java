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

/**
 * All that the shuffle brings together for one instrument id, which may be missing.
 *
 * @param rows its rows of instruments
 * @param state the last run's, or empty
 * @param deferred the records after as_of, which wait for a later run
 * @param waitingAdjustment the time of the first of those that is marked as adjusted; {@link
 *     Long#MAX_VALUE} if none is
 */
@SuppressWarnings("ArrayRecordComponent") // packed bytes, never compared
public record InstrumentInput(
    @Nullable String id,
    List<InstrumentRow> rows,
    List<CalibrationRecord> records,
    byte[] state,
    long deferred,
    long earliestDeferred,
    long waitingAdjustment) {

  /**
   * Takes a partition of the shuffle, instrument by instrument. The records last only for the call.
   */
  public static void forEach(
      Iterator<Row> sorted, RecordLayout layout, long cutoff, Consumer<InstrumentInput> action) {
    EqualTimes equalTimes = new EqualTimes();
    Row row = sorted.hasNext() ? sorted.next() : null;
    while (row != null) {
      String id = Cells.text(row, 0);
      List<InstrumentRow> rows = new ArrayList<>(1);
      byte[] state = {};
      long deferred = 0;
      long earliestDeferred = Long.MAX_VALUE;
      long waitingAdjustment = Long.MAX_VALUE;
      try (RecordBuffer records = new RecordBuffer()) {
        for (;
            row != null && Objects.equals(id, row.get(0));
            row = sorted.hasNext() ? sorted.next() : null) {
          byte kind = row.getByte(1);
          if (kind == RecordLayout.INSTRUMENT) {
            rows.add(InstrumentRow.unpack(new Unpacker(layout.payload(row))));
          } else if (kind == RecordLayout.STATE) {
            state = layout.payload(row);
          } else {
            CalibrationRecord next = layout.record(row);
            if (next.time() <= cutoff) {
              equalTimes.add(next, records);
            } else {
              deferred++;
              earliestDeferred = Math.min(earliestDeferred, next.time());
              if (next.adjusted()) {
                waitingAdjustment = Math.min(waitingAdjustment, next.time());
              }
            }
          }
        }
        equalTimes.flush(records);
        action.accept(
            new InstrumentInput(
                id, rows, records, state, deferred, earliestDeferred, waitingAdjustment));
      }
    }
  }
}
