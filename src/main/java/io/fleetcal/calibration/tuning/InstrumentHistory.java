package io.fleetcal.calibration.tuning;

import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.distribution.Columns;
import io.fleetcal.numeric.random.StreamKeys;
import java.util.Comparator;
import java.util.List;

/**
 * One instrument's row and records.
 *
 * @param time when its priors held, as for {@link Instrument}
 */
public record InstrumentHistory(
    String id, long time, Columns row, List<CalibrationRecord> records) {
  /** An order that no partitioning changes, in which any first part is a fair sample. */
  public static final Comparator<InstrumentHistory> ORDER =
      Comparator.comparingDouble((InstrumentHistory each) -> each.place())
          .thenComparing(InstrumentHistory::id);

  /** A number from 0 to 1 that depends on the id alone, by which samples are chosen. */
  public static double place(String id) {
    return (StreamKeys.of(0, id) >>> 11) * 0x1p-53;
  }

  double place() {
    return place(id);
  }

  public InstrumentHistory with(List<CalibrationRecord> others) {
    return new InstrumentHistory(id, time, row, others);
  }

  /** It may throw {@link Unsolvable}. */
  Instrument instrument(CompiledType model) {
    return new Instrument(id, model, time, row);
  }
}
