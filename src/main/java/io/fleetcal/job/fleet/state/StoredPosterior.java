package io.fleetcal.job.fleet.state;

import io.fleetcal.calibration.assessment.Assessment;
import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.posterior.MixturePosterior;
import io.fleetcal.calibration.sampled.StoredDraws;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.job.fleet.input.InstrumentRow;
import io.fleetcal.job.fleet.input.Types;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An instrument as a run left it, for predictions to any later time.
 *
 * @param posterior null if it could not be solved
 * @param draws of the exact posterior, if that was sampled
 * @param range {@link Recalibration#range}
 */
@SuppressWarnings("ArrayRecordComponent") // Carries stored numbers, and is never compared.
public record StoredPosterior(
    @Nullable MixturePosterior posterior, @Nullable StoredDraws draws, double[] range) {

  public static byte[] pack(
      InstrumentRow row, @Nullable Recalibration recalibration, Assessment assessment, Packer out) {
    MixturePosterior posterior = assessment.posterior();
    out.flag(posterior != null);
    if (posterior != null) {
      posterior.pack(row.pack(out).numbers(Objects.requireNonNull(recalibration).range()));
      StoredDraws draws = assessment.draws();
      StoredDraws.pack(draws == null ? null : draws.forCorrection(), out);
    }
    return out.take();
  }

  static StoredPosterior unpack(String id, byte[] bytes, Types types) {
    Unpacker in = new Unpacker(bytes);
    if (!in.flag()) {
      return new StoredPosterior(null, null, new double[0]);
    }
    Instrument instrument = types.instrument(id, InstrumentRow.unpack(in));
    double[] range = in.numbers();
    return new StoredPosterior(
        MixturePosterior.unpack(in, instrument), StoredDraws.unpack(in), range);
  }
}
