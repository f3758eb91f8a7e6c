package io.fleetcal.job.fleet.state;

import io.fleetcal.calibration.assessment.Assessment;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.sampled.StoredDraws;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.job.fleet.ChangeReason;
import io.fleetcal.job.fleet.input.Fleet;
import io.fleetcal.job.fleet.input.InstrumentInput;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What is stored of one instrument between nights: its filter, and what that was computed from.
 *
 * @param since the first run whose logs are part of its history
 * @param typeHash of its type's settings
 * @param registration its row of instruments
 * @param filter empty if it has none
 * @param kept its records, where its filter is likely to need them again; otherwise empty
 * @param pConform as the last run reported it
 * @param draws of its exact posterior, if that was sampled
 */
@SuppressWarnings("ArrayRecordComponent") // packed bytes, compared by hand
public record StoredState(
    String since,
    long typeHash,
    byte[] registration,
    RecordTotals totals,
    byte[] filter,
    List<CalibrationRecord> kept,
    List<Reported> reported,
    double pConform,
    @Nullable StoredDraws draws) {
  /** Raised whenever stored bytes change their layout or meaning; older state is then rebuilt. */
  public static final int VERSION = 4;

  /** One quantity as the last run reported it. */
  public record Reported(String quantity, double estimate, double u, double pConform) {
    public static Reported of(Assessment.Estimate it) {
      return new Reported(it.quantity(), it.value(), it.u(), it.pConform());
    }
  }

  /** Before any record. */
  public static StoredState empty(String since, long typeHash, byte[] registration) {
    return new StoredState(
        since,
        typeHash,
        registration,
        RecordTotals.NONE,
        new byte[0],
        List.of(),
        List.of(),
        Double.NaN,
        null);
  }

  /**
   * What has changed that its filter rests on, if anything. {@code fresh} has tonight's settings.
   */
  public ChangeReason outdatedBy(StoredState fresh, Fleet fleet) {
    if (!Arrays.equals(registration, fresh.registration)) {
      return ChangeReason.INSTRUMENT_CHANGED;
    }
    if (typeHash != fresh.typeHash) {
      return ChangeReason.TYPE_CHANGED;
    }
    if (!totals.uses().holdIn(fleet.laboratory().standards())) {
      return ChangeReason.CERTIFICATE_CHANGED;
    }
    if (totals.latest() > fleet.spec().cutoff()) {
      return ChangeReason.EARLIER_AS_OF;
    }
    return totals.deferred() > 0 && totals.earliestDeferred() <= fleet.spec().cutoff()
        ? ChangeReason.DEFERRED_RECORDS
        : ChangeReason.NONE;
  }

  /** With tonight's records counted, of which these were rejected. */
  public StoredState counting(InstrumentInput input, Map<String, Long> rejected, Fleet fleet) {
    RecordTotals all = totals.plus(input, rejected, fleet.laboratory().standards());
    return new StoredState(
        since, typeHash, registration, all, filter, kept, reported, pConform, draws);
  }

  public StoredState withFilter(byte[] packed, List<CalibrationRecord> records) {
    return new StoredState(
        since, typeHash, registration, totals, packed, records, reported, pConform, draws);
  }

  public StoredState withReported(
      List<Reported> quantities, double probability, @Nullable StoredDraws itsDraws) {
    return new StoredState(
        since, typeHash, registration, totals, filter, kept, quantities, probability, itsDraws);
  }

  public Packer pack(Packer out) {
    totals.pack(out.text(since).whole(typeHash).bytes(registration));
    out.bytes(filter)
        .list(kept, row -> row.pack(out))
        .list(
            reported,
            each ->
                out.text(each.quantity).number(each.estimate).number(each.u).number(each.pConform));
    return StoredDraws.pack(draws, out.number(pConform));
  }

  public static StoredState unpack(Unpacker in) {
    return new StoredState(
        in.text(),
        in.whole(),
        in.bytes(),
        RecordTotals.unpack(in),
        in.bytes(),
        in.list(CalibrationRecord::unpack),
        in.list(each -> new Reported(in.text(), in.number(), in.number(), in.number())),
        in.number(),
        StoredDraws.unpack(in));
  }
}
