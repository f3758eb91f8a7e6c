package io.fleetcal.job.recalibrate;

import io.fleetcal.calibration.CalibrationRecord;
import io.fleetcal.calibration.Instrument;
import io.fleetcal.calibration.Laboratory;
import io.fleetcal.calibration.Packer;
import io.fleetcal.calibration.Recalibration;
import io.fleetcal.calibration.Unpacker;
import java.util.List;

/** An instrument whose records are all folded in, and that is ready to be reported. */
record Folded(
    String id, InstrumentRow row, Cause cause, Ledger ledger, Recalibration recalibration) {

  /** Whether the records are at hand to linearise again at a fleet's estimates. */
  boolean hasRecords() {
    return ledger.kept != null;
  }

  byte[] pack(Packer out) {
    return ledger.pack(row.pack(out.text(id)).count(cause.ordinal())).take();
  }

  static Folded unpack(byte[] bytes, Types types, Laboratory laboratory) {
    Unpacker in = new Unpacker(bytes);
    String id = in.text();
    InstrumentRow row = InstrumentRow.unpack(in);
    Cause cause = Cause.values()[in.count()];
    Ledger ledger = Ledger.unpack(in);
    Instrument instrument = types.instrument(id, row);
    List<CalibrationRecord> kept = ledger.kept;
    Recalibration recalibration =
        kept == null
            ? Recalibration.unpack(new Unpacker(ledger.recalibration), instrument, laboratory)
            : Recalibration.of(
                instrument, laboratory, kept, new RunLog.Draft(Integer.MAX_VALUE, old -> false));
    return new Folded(id, row, cause, ledger, recalibration);
  }
}
