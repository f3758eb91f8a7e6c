package io.fleetcal.job.recalibrate;

import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.job.fleet.ChangeReason;
import io.fleetcal.job.fleet.input.Fleet;
import io.fleetcal.job.fleet.input.InstrumentInput;
import io.fleetcal.job.fleet.state.StoredState;
import java.util.Arrays;

/**
 * The first step for one instrument: what of its stored state can be reused. {@link
 * InstrumentUpdater} takes the second.
 *
 * @param start the state that tonight's records are added to
 * @param fresh the state to start from if all records must be taken again
 * @param stored the state as the last run left it; {@code fresh} if there is none
 */
record Reuse(
    Step step, ChangeReason reason, StoredState start, StoredState fresh, StoredState stored) {
  /** Which records a pass over the input has read. */
  enum Pass {
    /** All of them; stored state only tells what changed. */
    WHOLE,
    /** Those of new files. An instrument that needs its old ones is postponed. */
    NEW_FILES,
    /** All those of the postponed instruments, and perhaps of others. */
    POSTPONED
  }

  /** What is to be done. */
  enum Step {
    /** Add tonight's records, if any, to the stored filter. */
    ADVANCE,
    /** Start again; all records are at hand. */
    REPLAY,
    /** Start again, in a second pass that reads the old files too. */
    POSTPONE
  }

  static Reuse decide(Pass pass, InstrumentInput input, StoredState fresh, Fleet fleet) {
    if (input.state().length == 0) {
      return new Reuse(Step.REPLAY, ChangeReason.NEW_INSTRUMENT, fresh, fresh, fresh);
    }
    Unpacker in = new Unpacker(input.state());
    StoredState stored = StoredState.unpack(in);
    StoredState anew =
        fresh.withReported(
            stored.reported(),
            stored.pConform(),
            fresh.typeHash() == stored.typeHash()
                    && Arrays.equals(fresh.registration(), stored.registration())
                ? stored.draws()
                : null);
    ChangeReason reason =
        pass == Pass.POSTPONED ? ChangeReason.valueOf(in.text()) : stored.outdatedBy(fresh, fleet);
    if (pass != Pass.NEW_FILES) {
      return new Reuse(
          Step.REPLAY,
          reason == ChangeReason.NONE ? ChangeReason.RECOMPUTED : reason,
          anew,
          anew,
          stored);
    }
    Reuse advance =
        new Reuse(
            Step.ADVANCE,
            input.records().isEmpty() ? ChangeReason.NONE : ChangeReason.NEW_RECORDS,
            stored,
            anew,
            stored);
    return reason == ChangeReason.NONE ? advance : advance.fromAllRecords(reason);
  }

  /** In place of advancing, when the stored filter is outdated or is not enough. */
  Reuse fromAllRecords(ChangeReason why) {
    return start.totals().isEmpty()
        ? new Reuse(Step.REPLAY, why, fresh, fresh, stored)
        : new Reuse(Step.POSTPONE, why, start, fresh, stored);
  }

  /** The state of a postponed instrument, as {@link #decide} reads it in the second pass. */
  byte[] packPostponed(Packer out) {
    return start.pack(out).text(reason.name()).take();
  }
}
