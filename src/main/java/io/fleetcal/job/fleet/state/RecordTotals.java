package io.fleetcal.job.fleet.state;

import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.standards.Standards;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.job.fleet.input.InstrumentInput;
import io.fleetcal.units.Times;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * What all of an instrument's records so far add up to.
 *
 * @param deferred the records after as_of, which wait for a later run
 * @param latest the time of the last of the others
 * @param waitingAdjustment as {@link InstrumentInput#waitingAdjustment}
 * @param rejected by reason
 */
public record RecordTotals(
    long records,
    long deferred,
    long latest,
    long earliestDeferred,
    long waitingAdjustment,
    StandardUses uses,
    Map<String, Long> rejected) {
  static final RecordTotals NONE =
      new RecordTotals(
          0, 0, Times.NONE, Long.MAX_VALUE, Long.MAX_VALUE, StandardUses.NONE, Map.of());

  /** With tonight's records, of which these were rejected. */
  RecordTotals plus(InstrumentInput input, Map<String, Long> newlyRejected, Standards standards) {
    List<CalibrationRecord> rows = input.records();
    Map<String, Long> allRejected = new TreeMap<>(rejected);
    newlyRejected.forEach((reason, count) -> allRejected.merge(reason, count, Long::sum));
    return new RecordTotals(
        records + rows.size(),
        deferred + input.deferred(),
        rows.isEmpty() ? latest : Math.max(latest, rows.get(rows.size() - 1).time()),
        Math.min(earliestDeferred, input.earliestDeferred()),
        Math.min(waitingAdjustment, input.waitingAdjustment()),
        uses.plus(rows, standards),
        allRejected);
  }

  /** Whether the instrument has no record at all. */
  public boolean isEmpty() {
    return records + deferred == 0;
  }

  void pack(Packer out) {
    out.whole(records)
        .whole(deferred)
        .whole(latest)
        .whole(earliestDeferred)
        .whole(waitingAdjustment);
    uses.pack(out);
    out.list(rejected.entrySet(), each -> out.text(each.getKey()).whole(each.getValue()));
  }

  static RecordTotals unpack(Unpacker in) {
    return new RecordTotals(
        in.whole(),
        in.whole(),
        in.whole(),
        in.whole(),
        in.whole(),
        StandardUses.unpack(in),
        in.map(Unpacker::whole));
  }
}
