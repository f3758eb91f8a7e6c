package io.fleetcal.job.recalibrate;

import io.fleetcal.calibration.Assessment;
import io.fleetcal.calibration.Instrument;
import io.fleetcal.calibration.Packer;
import io.fleetcal.calibration.Posterior;
import io.fleetcal.calibration.Unpacker;
import org.jspecify.annotations.Nullable;

/**
 * An instrument as a run left it, for predictions to any later time.
 *
 * @param instrument null if it could not be solved, like the posterior
 * @param hasVisits false if the posterior is only the prior
 */
public record StoredPosterior(
    @Nullable Instrument instrument, @Nullable Posterior posterior, boolean hasVisits) {

  static byte[] pack(InstrumentRow row, Assessment assessment, Packer out) {
    Posterior posterior = assessment.posterior();
    out.flag(posterior != null);
    if (posterior != null) {
      posterior.pack(row.pack(out).flag(assessment.status() != Assessment.Status.NO_RECORDS));
    }
    return out.take();
  }

  static StoredPosterior unpack(String id, byte[] bytes, Types types) {
    Unpacker in = new Unpacker(bytes);
    if (!in.flag()) {
      return new StoredPosterior(null, null, false);
    }
    Instrument instrument = types.instrument(id, InstrumentRow.unpack(in));
    boolean hasVisits = in.flag();
    return new StoredPosterior(instrument, Posterior.unpack(in, instrument.model()), hasVisits);
  }
}
