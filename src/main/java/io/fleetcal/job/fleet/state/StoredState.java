package io.fleetcal.job.fleet.state;

import io.fleetcal.calibration.assessment.Assessment;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.job.fleet.ChangeReason;
import io.fleetcal.job.fleet.input.Fleet;
import io.fleetcal.job.fleet.input.InstrumentInput;
import io.fleetcal.units.Times;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What is stored of one instrument between nights: its filter, and what that was computed from. */
public final class StoredState {
  /** Raised whenever stored bytes change their layout or meaning; older state is then rebuilt. */
  public static final int VERSION = 1;

  /** One quantity as the last run reported it. */
  public record Reported(String quantity, double estimate, double u, double pConform) {}

  /** The first run whose logs are part of its history. */
  final String since;

  final long typeHash;
  final byte[] registration;
  final StandardUses uses = new StandardUses();
  final Map<String, Long> rejected = new TreeMap<>();

  /** Why a run has left it for its whole history to be read. */
  public ChangeReason pending = ChangeReason.NONE;

  public long records;
  public long deferred;
  long latest = Times.NONE;
  long earliestDeferred = Long.MAX_VALUE;

  /** Empty if it has no filter. */
  public byte[] recalibration = {};

  /** Its records, where its filter is likely to need them again. */
  public @Nullable List<CalibrationRecord> kept;

  public List<Reported> reported = List.of();

  public StoredState(String since, long typeHash, byte[] registration) {
    this.since = since;
    this.typeHash = typeHash;
    this.registration = registration;
  }

  public void count(InstrumentInput bundle, Fleet fleet) {
    List<CalibrationRecord> rows = bundle.records();
    records += rows.size();
    deferred += bundle.deferred;
    earliestDeferred = Math.min(earliestDeferred, bundle.earliestDeferred);
    if (!rows.isEmpty()) {
      latest = Math.max(latest, rows.get(rows.size() - 1).time());
      uses.add(rows, fleet.laboratory().standards());
    }
  }

  /** What has changed that its stored filter rests on, if anything. */
  public ChangeReason outdatedBy(Fleet fleet, long typeHashNow, byte[] registrationNow) {
    if (!Arrays.equals(registration, registrationNow)) {
      return ChangeReason.INSTRUMENT_CHANGED;
    }
    if (typeHash != typeHashNow) {
      return ChangeReason.TYPE_CHANGED;
    }
    if (!uses.holdIn(fleet.laboratory().standards())) {
      return ChangeReason.CERTIFICATE_CHANGED;
    }
    if (latest > fleet.spec().cutoff()) {
      return ChangeReason.EARLIER_AS_OF;
    }
    return deferred > 0 && earliestDeferred <= fleet.spec().cutoff()
        ? ChangeReason.DEFERRED_RECORDS
        : ChangeReason.NONE;
  }

  public void report(Assessment assessment) {
    reported = new ArrayList<>();
    for (Assessment.Estimate each : assessment.estimates()) {
      reported.add(new Reported(each.quantity(), each.value(), each.u(), each.pConform()));
    }
  }

  public Packer pack(Packer out) {
    out.text(since).whole(typeHash).bytes(registration).count(pending.ordinal());
    out.whole(records).whole(deferred).whole(latest).whole(earliestDeferred).bytes(recalibration);
    uses.pack(out);
    out.count(rejected.size());
    rejected.forEach((reason, count) -> out.text(reason).whole(count));
    out.count(reported.size());
    reported.forEach(
        each -> out.text(each.quantity).number(each.estimate).number(each.u).number(each.pConform));
    out.count(kept == null ? -1 : kept.size());
    if (kept != null) {
      kept.forEach(row -> row.pack(out));
    }
    return out;
  }

  public static StoredState unpack(Unpacker in) {
    StoredState ledger = new StoredState(in.text(), in.whole(), in.bytes());
    ledger.pending = ChangeReason.values()[in.count()];
    ledger.records = in.whole();
    ledger.deferred = in.whole();
    ledger.latest = in.whole();
    ledger.earliestDeferred = in.whole();
    ledger.recalibration = in.bytes();
    ledger.uses.unpack(in);
    for (int left = in.count(); left > 0; left--) {
      ledger.rejected.put(in.text(), in.whole());
    }
    ledger.reported = new ArrayList<>();
    for (int left = in.count(); left > 0; left--) {
      ledger.reported.add(new Reported(in.text(), in.number(), in.number(), in.number()));
    }
    int kept = in.count();
    if (kept >= 0) {
      ledger.kept = new ArrayList<>();
      for (int i = 0; i < kept; i++) {
        ledger.kept.add(CalibrationRecord.unpack(in));
      }
    }
    return ledger;
  }

  public Map<String, Long> rejected() {
    return rejected;
  }

  public String since() {
    return since;
  }

  public byte[] registration() {
    return registration;
  }
}
