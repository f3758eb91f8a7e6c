package io.fleetcal.job.recalibrate;

import io.fleetcal.calibration.Assessment;
import io.fleetcal.calibration.CalibrationRecord;
import io.fleetcal.calibration.Packer;
import io.fleetcal.calibration.Times;
import io.fleetcal.calibration.Unpacker;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What is stored of one instrument between nights: its filter, and what that was computed from. */
final class Ledger {
  /** Raised whenever stored bytes change their layout or meaning; older state is then rebuilt. */
  static final int VERSION = 1;

  /** One quantity as the last run reported it. */
  record Reported(String quantity, double estimate, double u, double pConform) {}

  /** The first run whose logs are part of its history. */
  final String since;

  final long typeHash;
  final byte[] registration;
  final StandardUses uses = new StandardUses();
  final Map<String, Long> rejected = new TreeMap<>();

  /** Why a run has left it for its whole history to be read. */
  Cause pending = Cause.NONE;

  long records;
  long deferred;
  long latest = Times.NONE;
  long earliestDeferred = Long.MAX_VALUE;

  /** Empty if it has no filter. */
  byte[] recalibration = {};

  /** Its records, where its filter is likely to need them again. */
  @Nullable List<CalibrationRecord> kept;

  List<Reported> reported = List.of();

  Ledger(String since, long typeHash, byte[] registration) {
    this.since = since;
    this.typeHash = typeHash;
    this.registration = registration;
  }

  void count(Bundle bundle, Fleet fleet) {
    List<CalibrationRecord> rows = bundle.records;
    records += rows.size();
    deferred += bundle.deferred;
    earliestDeferred = Math.min(earliestDeferred, bundle.earliestDeferred);
    if (!rows.isEmpty()) {
      latest = Math.max(latest, rows.get(rows.size() - 1).time());
      uses.add(rows, fleet.laboratory().standards());
    }
  }

  /** What has changed that its stored filter rests on, if anything. */
  Cause outdatedBy(Fleet fleet, long typeHashNow, byte[] registrationNow) {
    if (!Arrays.equals(registration, registrationNow)) {
      return Cause.INSTRUMENT_CHANGED;
    }
    if (typeHash != typeHashNow) {
      return Cause.TYPE_CHANGED;
    }
    if (!uses.holdIn(fleet.laboratory().standards())) {
      return Cause.CERTIFICATE_CHANGED;
    }
    if (latest > fleet.spec().cutoff()) {
      return Cause.EARLIER_AS_OF;
    }
    return deferred > 0 && earliestDeferred <= fleet.spec().cutoff()
        ? Cause.DEFERRED_RECORDS
        : Cause.NONE;
  }

  void report(Assessment assessment) {
    reported = new ArrayList<>();
    for (Assessment.Estimate each : assessment.estimates()) {
      reported.add(new Reported(each.quantity(), each.value(), each.u(), each.pConform()));
    }
  }

  Packer pack(Packer out) {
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

  static Ledger unpack(Unpacker in) {
    Ledger ledger = new Ledger(in.text(), in.whole(), in.bytes());
    ledger.pending = Cause.values()[in.count()];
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
}
