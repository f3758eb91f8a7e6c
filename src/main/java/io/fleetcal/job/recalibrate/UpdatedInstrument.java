package io.fleetcal.job.recalibrate;

import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.standards.Laboratory;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.job.fleet.ChangeReason;
import io.fleetcal.job.fleet.input.InstrumentRow;
import io.fleetcal.job.fleet.input.Types;
import io.fleetcal.job.fleet.state.StoredState;
import java.util.List;

/** An instrument whose records are all folded in, and that is ready to be reported. */
record UpdatedInstrument(
    String id,
    InstrumentRow row,
    ChangeReason cause,
    StoredState ledger,
    Recalibration recalibration) {

  /** Whether the records are at hand to linearise again at a fleet's estimates. */
  boolean hasRecords() {
    return ledger.kept != null;
  }

  byte[] pack(Packer out) {
    return ledger.pack(row.pack(out.text(id)).count(cause.ordinal())).take();
  }

  static UpdatedInstrument unpack(byte[] bytes, Types types, Laboratory laboratory) {
    Unpacker in = new Unpacker(bytes);
    String id = in.text();
    InstrumentRow row = InstrumentRow.unpack(in);
    ChangeReason cause = ChangeReason.values()[in.count()];
    StoredState ledger = StoredState.unpack(in);
    Instrument instrument = types.instrument(id, row);
    List<CalibrationRecord> kept = ledger.kept;
    Recalibration recalibration =
        kept == null
            ? Recalibration.unpack(new Unpacker(ledger.recalibration), instrument, laboratory)
            : Recalibration.of(
                instrument, laboratory, kept, new RunLog.Draft(Integer.MAX_VALUE, old -> false));
    return new UpdatedInstrument(id, row, cause, ledger, recalibration);
  }
}
