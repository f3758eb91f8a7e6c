package io.fleetcal.job.recalibrate;

import io.fleetcal.calibration.assessment.Assessment;
import io.fleetcal.calibration.assessment.FindingSearch;
import io.fleetcal.calibration.filter.FleetMember;
import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.model.HistoryNeeded;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.Unsolvable;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.records.Rejection;
import io.fleetcal.codec.Packer;
import io.fleetcal.job.fleet.ChangeReason;
import io.fleetcal.job.fleet.RunCounts;
import io.fleetcal.job.fleet.RunCounts.Total;
import io.fleetcal.job.fleet.Schemas;
import io.fleetcal.job.fleet.input.Fleet;
import io.fleetcal.job.fleet.input.InstrumentInput;
import io.fleetcal.job.fleet.input.InstrumentRow;
import io.fleetcal.job.fleet.input.Registration;
import io.fleetcal.job.fleet.input.Types;
import io.fleetcal.job.fleet.state.StoredPosterior;
import io.fleetcal.job.fleet.state.StoredState;
import io.fleetcal.lake.table.Sink;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The second step for each instrument of a task: adds its records to the state that {@link Reuse}
 * chose.
 */
final class InstrumentUpdater {
  /** The longest history that is stored; a longer one is read from the input when needed. */
  private static final int MOST_KEPT = 10_000;

  private final Fleet fleet;
  private final Reuse.Pass pass;
  private final Sink.Writer writer;
  private final RunCounts counts;
  private final Types types;
  private final ResultWriter results;
  private final VerdictChanges verdictChanges;
  private final Packer packer = new Packer();

  InstrumentUpdater(Fleet fleet, Reuse.Pass pass, Sink.Writer writer, ResultWriter results) {
    this.fleet = fleet;
    this.pass = pass;
    this.writer = writer;
    this.counts = results.counts();
    this.results = results;
    this.types = results.types();
    verdictChanges = new VerdictChanges(writer, counts, fleet.laboratory().zone());
  }

  void accept(InstrumentInput input) {
    if (pass == Reuse.Pass.POSTPONED && input.state().length == 0) {
      return;
    }
    Registration registration = Registration.of(fleet.spec(), input.id(), input.rows());
    InstrumentRow row = registration.row();
    long typeHash =
        row == null ? 0 : fleet.typeHashes().getOrDefault(types.model(row).type().name(), 0L);
    StoredState fresh = StoredState.empty(writer.runId(), typeHash, registration.content(packer));
    Reuse reuse = Reuse.decide(pass, input, fresh, fleet);
    try {
      carryOut(reuse, input, registration);
    } catch (HistoryNeeded e) {
      carryOut(
          reuse.fromAllRecords(
              switch (e.need()) {
                case LATE_RECORD -> ChangeReason.LATE_RECORDS;
                case RELINEARISATION -> ChangeReason.RELINEARISED;
                case FINDING -> reuse.reason();
              }),
          input,
          registration);
    }
  }

  /** If it throws {@link HistoryNeeded}, it has written nothing. */
  private void carryOut(Reuse reuse, InstrumentInput input, Registration registration) {
    if (reuse.step() == Reuse.Step.POSTPONE) {
      writer.rows(Schemas.PENDING).text(input.id()).binary(reuse.packPostponed(packer)).end();
      return;
    }
    StoredState state = update(reuse, input, registration);
    counts.add(Total.RECORDS, state.totals().records());
    counts.add(Total.DEFERRED, state.totals().deferred());
    state.totals().rejected().forEach(counts::reject);
    if (state.totals().records() > 0) {
      counts.needLogsSince(state.since());
    }
    registration.rejectUnused(input.id(), input.rows(), writer, counts);
  }

  private StoredState update(Reuse reuse, InstrumentInput input, Registration registration) {
    String id = input.id();
    InstrumentRow row = registration.row();
    if (id != null && registration.flaw() != null) {
      StoredState state = rejectAll(reuse, input, registration.ofRecord(id));
      Assessment failed =
          Assessment.failed(
              "its row in instruments was rejected: " + registration.flaw().message());
      results.report(id, input.rows().get(0), reuse.reason(), state, failed);
      return state;
    }
    boolean isAbsent =
        reuse.start().totals().records() == 0
            && input.records().isEmpty()
            && input.rows().isEmpty();
    if (id == null || row == null || isAbsent) {
      StoredState state = rejectAll(reuse, input, registration.ofRecord(id));
      if (!state.totals().isEmpty()) {
        results.store(id, state.withReported(List.of(), Double.NaN, null));
      }
      return state;
    }
    try {
      Instrument instrument = types.instrument(id, row);
      return reuse.step() == Reuse.Step.REPLAY
          ? replay(reuse, input, row, instrument)
          : advance(reuse, input, row, instrument);
    } catch (Unsolvable e) {
      StoredState state = rejectAll(reuse, input, Rejection.ofFailedInstrument(e.getMessage()));
      results.report(id, row, reuse.reason(), state, types.assessor(row).failed(e.getMessage()));
      return state;
    }
  }

  private StoredState rejectAll(Reuse reuse, InstrumentInput input, Rejection why) {
    RunLog log = new RunLog(writer, input.id(), types.recordColumns(), List.of());
    input.records().forEach(each -> log.reject(each, each.rejection(why)));
    return reuse.start().counting(input, log.rejected(), fleet);
  }

  private StoredState replay(
      Reuse reuse, InstrumentInput input, InstrumentRow row, Instrument instrument) {
    RunLog log = log(instrument);
    Recalibration anew = Recalibration.of(instrument, fleet.laboratory(), input.records(), log);
    return deliver(reuse, input, row, anew, input.records(), log);
  }

  /** From the stored filter or, if that is not enough, from the kept records. */
  private StoredState advance(
      Reuse reuse, InstrumentInput input, InstrumentRow row, Instrument instrument) {
    StoredState stored = reuse.start();
    Recalibration resumed = Recalibration.unpack(stored.filter(), instrument, fleet.laboratory());
    int oldVisits = resumed.visits();
    List<CalibrationRecord> all = new ArrayList<>(stored.kept());
    if (!all.isEmpty() && all.size() + input.records().size() <= MOST_KEPT) {
      all.addAll(input.records());
    } else {
      all.clear();
    }
    try {
      RunLog log = log(instrument).heldBack(0, each -> true);
      resumed.advance(input.records(), log);
      return deliver(reuse, input, row, resumed, all, log);
    } catch (HistoryNeeded e) {
      if (e.need() != HistoryNeeded.Cause.RELINEARISATION || all.isEmpty()) {
        throw e;
      }
      Set<CalibrationRecord> added = Collections.newSetFromMap(new IdentityHashMap<>());
      added.addAll(input.records());
      RunLog log = log(instrument).heldBack(oldVisits, added::contains);
      Recalibration again = Recalibration.of(instrument, fleet.laboratory(), all, log);
      if (again.failure() != null) {
        // Its earlier records must be logged again, now as rejects.
        throw e;
      }
      return deliver(reuse, input, row, again, all, log);
    }
  }

  private RunLog log(Instrument instrument) {
    return new RunLog(writer, instrument.id(), types.recordColumns(), instrument.model().tracked());
  }

  /**
   * Reports the instrument, or hands it to the fleet. {@code all} is its records, or empty if they
   * are not at hand.
   */
  private StoredState deliver(
      Reuse reuse,
      InstrumentInput input,
      InstrumentRow row,
      Recalibration recalibration,
      List<CalibrationRecord> all,
      RunLog log) {
    if (reuse.step() == Reuse.Step.ADVANCE
        && !input.records().isEmpty()
        && recalibration.verdicts().hasFindings()) {
      throw new HistoryNeeded(HistoryNeeded.Cause.FINDING);
    }
    StoredState state = reuse.start().counting(input, log.rejected(), fleet);
    // Assessing may need the records, which is then a reason to keep them.
    Optional<Assessment> assessment =
        fleet.learnsAsFleet()
            ? Optional.empty()
            : Optional.of(results.assess(row, recalibration, null, state.draws()));
    boolean keeps =
        state.totals().records() <= MOST_KEPT
            && (recalibration.wantsRecords(fleet.learnsAsFleet())
                || assessment.map(Assessment::draws).isPresent());
    if (keeps && all.isEmpty() && fleet.learnsAsFleet()) {
      throw new HistoryNeeded();
    }
    byte[] filter =
        reuse.reason() == ChangeReason.NONE ? state.filter() : recalibration.pack(packer);
    UpdatedInstrument updated =
        new UpdatedInstrument(
            recalibration.instrument().id(),
            row,
            reuse.reason(),
            state.withFilter(filter, keeps ? all : List.of()),
            recalibration);
    log.flush();
    if (reuse.step() == Reuse.Step.REPLAY) {
      FindingSearch.of(recalibration, fleet.spec().terms()).forEach(log::write);
    }
    if (reuse.reason() != ChangeReason.NONE) {

      verdictChanges.write(
          updated.id(),
          reuse.reason(),
          Recalibration.verdictsIn(reuse.stored().filter()),
          recalibration.verdicts().all());
    }
    if (!input.records().isEmpty() && state.totals().records() <= StoredPosterior.MOST_LOGGED) {
      writer
          .rows(Schemas.RECORDS)
          .text(input.id())
          .text(writer.runId())
          .binary(packer.list(input.records(), each -> each.pack(packer)).take())
          .end();
    }
    assessment.ifPresentOrElse(
        each -> results.report(updated, null, each), () -> handToFleet(updated));
    return state;
  }

  private void handToFleet(UpdatedInstrument updated) {
    counts.connections().accept(updated.recalibration().latents());
    counts.add(Total.NONLINEAR, updated.hasRecords() ? 1 : 0);
    counts.add(Total.NOT_GAUSSIAN, FleetMember.isGaussian(updated.recalibration()) ? 0 : 1);
    counts.add(Total.NEW_CERTIFICATE, updated.reason() == ChangeReason.CERTIFICATE_CHANGED ? 1 : 0);
    writer.rows(Schemas.UPDATED).binary(updated.pack(packer)).end();
  }
}
