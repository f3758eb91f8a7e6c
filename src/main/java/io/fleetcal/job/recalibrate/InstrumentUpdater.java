package io.fleetcal.job.recalibrate;

import io.fleetcal.calibration.assessment.Assessment;
import io.fleetcal.calibration.filter.HistoryNeeded;
import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.Unsolvable;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.records.Rejection;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.job.fleet.ChangeReason;
import io.fleetcal.job.fleet.RunCounts;
import io.fleetcal.job.fleet.Schemas;
import io.fleetcal.job.fleet.input.Fleet;
import io.fleetcal.job.fleet.input.InstrumentInput;
import io.fleetcal.job.fleet.input.InstrumentRow;
import io.fleetcal.job.fleet.input.Registration;
import io.fleetcal.job.fleet.input.Types;
import io.fleetcal.job.fleet.state.StoredState;
import io.fleetcal.lake.table.Sink;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Takes one task's bundles: reuses, advances or replays each instrument, or leaves it pending. */
final class InstrumentUpdater {
  /** Which records a pass has read. */
  enum Pass {
    /** All of them; stored state only tells what changed. */
    WHOLE,
    /** Those of new files. An instrument that needs its old ones is left pending. */
    NEW_FILES,
    /** All those of the pending instruments, and perhaps of others. */
    PENDING
  }

  /** The longest history that is stored; a longer one is read from the input when needed. */
  private static final int MOST_KEPT = 10_000;

  private final Fleet fleet;
  private final Pass pass;
  private final Sink.Writer writer;
  private final RunCounts tally;
  private final Types types;
  private final ResultWriter reporter;
  private final Packer packer = new Packer();

  InstrumentUpdater(
      Fleet fleet, Pass pass, Sink.Writer writer, RunCounts tally, ResultWriter reporter) {
    this.fleet = fleet;
    this.pass = pass;
    this.writer = writer;
    this.tally = tally;
    this.reporter = reporter;
    this.types = reporter.types();
  }

  void accept(InstrumentInput bundle) {
    byte[] state = bundle.state;
    if (pass == Pass.PENDING && state == null) {
      return;
    }
    Registration registration = Registration.of(fleet.spec(), bundle.id(), bundle.rows());
    InstrumentRow row = registration.row();
    long typeHash =
        row == null ? 0 : fleet.typeHashes().getOrDefault(types.model(row).type().name(), 0L);
    StoredState fresh = new StoredState(writer.runId(), typeHash, registration.content(packer));
    if (state == null) {
      replay(bundle, registration, fresh, ChangeReason.NEW_INSTRUMENT);
      return;
    }
    StoredState stored = StoredState.unpack(new Unpacker(state));
    ChangeReason cause =
        pass == Pass.PENDING
            ? stored.pending
            : stored.outdatedBy(fleet, typeHash, fresh.registration());
    if (pass == Pass.NEW_FILES && cause == ChangeReason.NONE) {
      cause = advance(bundle, registration, stored);
      if (cause == ChangeReason.NONE) {
        return;
      }
      stored = StoredState.unpack(new Unpacker(state));
    }
    if (pass == Pass.NEW_FILES && stored.records + stored.deferred > 0) {
      stored.pending = cause;
      writer.rows(Schemas.PENDING).text(bundle.id()).binary(stored.pack(packer).take()).end();
      return;
    }
    fresh.reported = stored.reported;
    replay(
        bundle, registration, fresh, cause == ChangeReason.NONE ? ChangeReason.RECOMPUTED : cause);
  }

  /** With all of its records in the bundle. */
  private void replay(
      InstrumentInput bundle, Registration registration, StoredState ledger, ChangeReason cause) {
    ledger.count(bundle, fleet);
    Instrument instrument = instrument(bundle, registration, ledger, cause);
    if (instrument != null) {
      InstrumentRow row = Objects.requireNonNull(registration.row());
      Recalibration recalibration =
          Recalibration.of(
              instrument, fleet.laboratory(), bundle.records(), log(bundle, row, ledger));
      UpdatedInstrument folded =
          new UpdatedInstrument(instrument.id(), row, cause, ledger, recalibration);
      deliver(folded, assess(folded), bundle.records(), true);
    }
    close(bundle, registration, ledger);
  }

  /** Gives {@link ChangeReason#NONE} if it is done, or why it needs all its records. */
  private ChangeReason advance(
      InstrumentInput bundle, Registration registration, StoredState ledger) {
    InstrumentRow row = registration.row();
    List<CalibrationRecord> records = bundle.records();
    ChangeReason cause = records.isEmpty() ? ChangeReason.NONE : ChangeReason.NEW_RECORDS;
    ledger.count(bundle, fleet);
    Instrument instrument = instrument(bundle, registration, ledger, cause);
    if (row != null && instrument != null) {
      Recalibration stored =
          ledger.recalibration.length == 0
              ? Recalibration.empty(instrument, fleet.laboratory())
              : Recalibration.unpack(
                  new Unpacker(ledger.recalibration), instrument, fleet.laboratory());
      if (!stored.canAdvance(records)) {
        return ChangeReason.LATE_RECORDS;
      }
      UpdatedInstrument folded = new UpdatedInstrument(instrument.id(), row, cause, ledger, stored);
      if (!advance(folded, records, log(bundle, row, ledger))) {
        return ChangeReason.RELINEARISED;
      }
    }
    close(bundle, registration, ledger);
    return ChangeReason.NONE;
  }

  /** From the stored filter or, if that is not enough, from the kept records. */
  private boolean advance(UpdatedInstrument stored, List<CalibrationRecord> records, RunLog log) {
    StoredState ledger = stored.ledger();
    List<CalibrationRecord> all = null;
    if (ledger.kept != null && ledger.records <= MOST_KEPT) {
      all = new ArrayList<>(ledger.kept);
      all.addAll(records);
    }
    int oldVisits = stored.recalibration().visits();
    UpdatedInstrument folded = stored;
    RunLog.Draft draft = new RunLog.Draft(0, row -> true);
    Assessment assessment;
    try {
      stored.recalibration().advance(records, draft);
      assessment = assess(stored);
    } catch (HistoryNeeded e) {
      if (all == null) {
        return false;
      }
      Set<CalibrationRecord> added = Collections.newSetFromMap(new IdentityHashMap<>());
      added.addAll(records);
      draft = new RunLog.Draft(oldVisits, added::contains);
      Recalibration again =
          Recalibration.of(stored.recalibration().instrument(), fleet.laboratory(), all, draft);
      if (again.failure() != null) {
        return false;
      }
      folded = new UpdatedInstrument(stored.id(), stored.row(), stored.cause(), ledger, again);
      assessment = assess(folded);
    }
    if (all == null && fleet.learnsAsFleet() && isWorthKeeping(folded)) {
      return false;
    }
    draft.writeTo(log);
    deliver(folded, assessment, all, !records.isEmpty());
    return true;
  }

  /** Null while the fleet's solution is awaited. */
  private @Nullable Assessment assess(UpdatedInstrument folded) {
    return fleet.learnsAsFleet() ? null : reporter.assess(folded, Recalibration::posterior, null);
  }

  private boolean isWorthKeeping(UpdatedInstrument folded) {
    return folded.ledger().records <= MOST_KEPT
        && folded.recalibration().wantsRecords(fleet.learnsAsFleet());
  }

  private void deliver(
      UpdatedInstrument folded,
      @Nullable Assessment assessment,
      @Nullable List<CalibrationRecord> all,
      boolean hasChanged) {
    StoredState ledger = folded.ledger();
    if (hasChanged) {
      folded.recalibration().pack(packer);
      ledger.recalibration = packer.take();
    }
    ledger.kept = isWorthKeeping(folded) ? all : null;
    if (assessment != null) {
      reporter.report(folded, assessment);
      return;
    }
    tally.connections().accept(folded.recalibration().causes());
    tally.nonlinear += folded.hasRecords() ? 1 : 0;
    tally.hasNewCertificate |= folded.cause() == ChangeReason.CERTIFICATE_CHANGED;
    writer.rows(Schemas.UPDATED).binary(folded.pack(packer)).end();
  }

  /**
   * The instrument, if there is one to solve. If not, its records are rejected and it is reported.
   */
  private @Nullable Instrument instrument(
      InstrumentInput bundle, Registration registration, StoredState ledger, ChangeReason cause) {
    InstrumentRow row = registration.row();
    String id = bundle.id();
    Rejection unused = registration.ofRecord(id);
    Assessment failed = null;
    if (id != null && row != null && (ledger.records > 0 || !bundle.rows().isEmpty())) {
      try {
        return types.instrument(id, row);
      } catch (Unsolvable e) {
        unused = Rejection.ofFailedInstrument(e.getMessage());
        failed = types.assessor(row).failed(e.getMessage());
      }
    } else if (id != null && registration.flaw() != null) {
      row = bundle.rows().get(0);
      failed =
          Assessment.failed(
              "its row in instruments was rejected: " + registration.flaw().message());
    }
    RunLog log = new RunLog(writer, id, ledger, types.recordColumns(), List.of());
    for (CalibrationRecord each : bundle.records()) {
      log.reject(each, each.rejection(unused));
    }
    if (id != null && row != null && failed != null) {
      reporter.report(id, row, cause, ledger, null, failed);
    } else if (ledger.records + ledger.deferred > 0) {
      ledger.reported = List.of();
      reporter.store(id, ledger);
    }
    return null;
  }

  private RunLog log(InstrumentInput bundle, InstrumentRow row, StoredState ledger) {
    return new RunLog(
        writer, bundle.id(), ledger, types.recordColumns(), types.model(row).tracked());
  }

  /** Counts its rows of all nights, and rejects those of {@code instruments} that are not used. */
  private void close(InstrumentInput bundle, Registration registration, StoredState ledger) {
    tally.records += ledger.records;
    tally.deferred += ledger.deferred;
    ledger.rejected().forEach(tally::reject);
    if (ledger.records > 0) {
      tally.needLogsSince(ledger.since());
    }
    registration.rejectUnused(bundle.id(), bundle.rows(), writer, tally);
  }
}
