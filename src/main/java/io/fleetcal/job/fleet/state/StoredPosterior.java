package io.fleetcal.job.fleet.state;

import io.fleetcal.calibration.assessment.Assessment;
import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.model.CalibratedRange;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.posterior.MixturePosterior;
import io.fleetcal.calibration.sampled.StoredDraws;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.job.fleet.input.InstrumentRow;
import io.fleetcal.job.fleet.input.Types;
import io.fleetcal.units.Times;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An instrument as a run left it, for predictions to any later time.
 *
 * @param posterior null if it could not be solved
 * @param draws of the exact posterior, if that was sampled
 * @param records how many of its records the log holds; 0 if it does not hold them all
 * @param member {@link FleetMember#pack}; empty unless the fleet learns together
 * @param lastAdjustment {@link Times#NONE} if it had none, or if release 1.0.0 stored it
 */
@SuppressWarnings("ArrayRecordComponent") // Carries stored numbers, and is never compared.
public record StoredPosterior(
    @Nullable MixturePosterior posterior,
    @Nullable StoredDraws draws,
    CalibratedRange range,
    long records,
    byte[] member,
    long lastAdjustment) {

  /** An instrument with more records is not smoothed, since a task would have to hold them all. */
  public static final int MOST_LOGGED = 100_000;

  public static byte[] pack(
      InstrumentRow row,
      @Nullable Recalibration recalibration,
      Assessment assessment,
      long records,
      byte[] member,
      Packer out) {
    MixturePosterior posterior = assessment.posterior();
    out.flag(posterior != null);
    if (posterior != null) {
      posterior.pack(Objects.requireNonNull(recalibration).range().pack(row.pack(out)));
      StoredDraws draws = assessment.draws();
      StoredDraws.pack(draws == null ? null : draws.forCorrection(), out)
          .whole(records <= MOST_LOGGED ? records : 0)
          .bytes(member)
          .whole(recalibration.lastAdjustment());
    }
    return out.take();
  }

  static StoredPosterior unpack(String id, byte[] bytes, Types types) {
    Unpacker in = new Unpacker(bytes);
    if (!in.flag()) {
      return new StoredPosterior(null, null, CalibratedRange.EMPTY, 0, new byte[0], Times.NONE);
    }
    Instrument instrument = types.instrument(id, InstrumentRow.unpack(in));
    CalibratedRange range = CalibratedRange.unpack(in);
    MixturePosterior posterior = MixturePosterior.unpack(in, instrument);
    StoredDraws draws = StoredDraws.unpack(in);
    // Format 1 ends here.
    return in.isAtEnd()
        ? new StoredPosterior(posterior, draws, range, 0, new byte[0], Times.NONE)
        : new StoredPosterior(posterior, draws, range, in.whole(), in.bytes(), in.whole());
  }
}
