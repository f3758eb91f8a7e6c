package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.model.InstrumentType.OnConflict;
import io.fleetcal.calibration.model.Unsolvable;
import io.fleetcal.calibration.records.Visit;
import io.fleetcal.calibration.standards.Certificate;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.units.Times;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Takes an instrument's visits in turn: predict, test, apply the conflict policy, update. The state
 * after a visit depends only on the visits up to it, so it can be stored and taken up again.
 */
public final class Filter {
  /** In units of u. The bound is pessimistic, and the promise is 0.01. */
  static final double LINEARISATION_TOLERANCE = 0.005;

  /** Past this many visits, replays are spaced out so that their cost stays linear. */
  private static final int REPLAY_FREELY = 64;

  /** After those, a replay waits until the history has grown by this factor. */
  private static final double REPLAY_SPACING = 1.25;

  private final StateLayout layout;
  private final InstrumentType type;
  private final VisitUpdate visitUpdate;
  private final @Nullable History history;
  private FilterState state;
  private FilterState updated;
  private IteratedSmoother.@Nullable Result replayed;
  private boolean found;
  private boolean updatedIsStale;
  private boolean stale;
  private boolean nearlyStale;
  private boolean historyUsed;
  private int visits;
  private int visitsAtReplay;
  private double squares;
  private long dof;

  /** With no history, whatever needs one throws {@link HistoryNeeded}. */
  Filter(StateLayout layout, @Nullable History history) {
    this.layout = layout;
    this.type = layout.instrument().model().type();
    this.history = history;
    visitUpdate = new VisitUpdate(layout);
    state = new FilterState(layout);
    updated = new FilterState(layout);
  }

  public FilterState state() {
    return state;
  }

  /** Whether the equation is nonlinear enough that a later run may well want the records again. */
  boolean isNearlyStale() {
    return nearlyStale;
  }

  /** A visit's test. */
  record Outcome(VisitScore score, double pValue, boolean conflict) {}

  Outcome assimilate(Visit visit, Recalibration.Log log) {
    for (Certificate certificate : visit.certificates()) {
      layout.register(certificate);
    }
    state.grow();
    state.predictTo(visit.time(), null);
    if (visit.adjusted()) {
      state.jump(null);
    }
    visits++;
    if (history != null) {
      history.add(visit);
    }
    VisitScore score = update(visit);
    VisitScore whole = score.plus(visit.scatter());
    double pValue = whole.pValue();
    Outcome test = new Outcome(whole, pValue, log.isConflict(pValue < type.conflictLevel()));
    if (test.conflict && type.onConflict() == OnConflict.SKIP) {
      if (history != null) {
        history.skipLast();
      }
      return test;
    }
    if (test.conflict && type.onConflict() == OnConflict.RESTART) {
      state.jump(null);
      if (history != null) {
        history.restartAtLast();
      }
      score = update(visit);
    }
    commit(visit, score);
    return test;
  }

  /** Leaves the posterior in the updated state, replaying the history if that has gone stale. */
  private VisitScore update(Visit visit) {
    VisitScore score = visitUpdate.apply(state, updated, visit);
    found = visitUpdate.converged();
    replayed = null;
    updatedIsStale = false;
    CompiledType model = layout.instrument().model();
    if (model.nonlinearUnknowns().length == 0 && !model.hasKink()) {
      return score;
    }
    if (history != null) {
      history.lineariseLastAt(visitUpdate.parameters());
    }
    double error =
        staleness(updated, visitUpdate.spread(), squares + score.chi2(), dof + score.dof());
    nearlyStale |= !(error < LINEARISATION_TOLERANCE / 2);
    updatedIsStale = !(error < LINEARISATION_TOLERANCE) && visits > 1;
    if (!updatedIsStale || canWait(error)) {
      return score;
    }
    IteratedSmoother.Result result = IteratedSmoother.of(updated, wholeHistory());
    replayed = result;
    found = result != null;
    if (result == null) {
      return score;
    }
    VisitScore last = Objects.requireNonNull(result.last());
    double chi2 = last.dof() == 0 ? 0 : Math.max(0, result.squares() - squares);
    return new VisitScore(
        chi2, last.dof(), last.logNormaliser(), last.determinesFlatPrior(), result.natsFrom(state));
  }

  /** The bound grows as the root of the records even if none of them is any staler. */
  private boolean canWait(double error) {
    return visits > REPLAY_FREELY
        && (visits < REPLAY_SPACING * visitsAtReplay
            || error < LINEARISATION_TOLERANCE * Math.sqrt((double) visits / REPLAY_FREELY));
  }

  /** Large residuals magnify an error in the slopes. */
  private static double staleness(FilterState of, double[] spread, double squares, long dof) {
    if (of.instrument.model().hasKink()) {
      return Double.POSITIVE_INFINITY;
    }
    return of.bound.error(spread, squares > dof ? Math.sqrt(squares / dof) : 1);
  }

  private void commit(Visit visit, VisitScore score) {
    if (!found) {
      throw diverged(visit.time());
    }
    dof += score.dof();
    if (replayed == null) {
      FilterState spare = state;
      state = updated;
      updated = spare;
      squares += score.chi2();
      stale = updatedIsStale;
    } else {
      state = replayed.state();
      squares = replayed.squares();
      wholeHistory().lineariseAllAt(replayed.trajectory());
      visitsAtReplay = visits;
      stale = false;
    }
  }

  private static Unsolvable diverged(long time) {
    return new Unsolvable(
        "no best fit was found up to the visit of %s; look for a gross error in its readings, or give the parameters closer starting values"
            .formatted(Times.instant(time)));
  }

  /** The state within tolerance of the joint mode, with any replay that was put off. */
  FilterState settled() {
    return stale ? modeOf(IteratedSmoother.of(state, wholeHistory())) : state;
  }

  /** The state linearised where the latent errors have these values. */
  FilterState settledAt(double[] latents) {
    double[] step = stepTo(latents);
    if (staleness(step) < LINEARISATION_TOLERANCE && !stale) {
      return state;
    }
    for (int i = 0; i < step.length; i++) {
      step[i] += state.point[i];
    }
    return modeOf(IteratedSmoother.withLatents(layout, wholeHistory(), step));
  }

  double[] stepTo(double[] latents) {
    double[] step = new double[layout.size()];
    for (int i = layout.firstLatent(); i < step.length; i++) {
      step[i] = latents[i - layout.firstLatent()] - state.point[i];
    }
    return step;
  }

  /** The bound if the latent errors took this step. Fills in how the other slots would follow. */
  double staleness(double[] step) {
    state.information.solve(step, layout.firstLatent());
    updated.copy(state);
    updated.bound.move(layout.changeOf(step, state.time, new double[step.length]));
    return staleness(updated, new Linearisation(layout).spread(state), squares, dof);
  }

  private FilterState modeOf(IteratedSmoother.@Nullable Result result) {
    if (result == null) {
      throw diverged(state.time);
    }
    return result.state();
  }

  public History wholeHistory() {
    if (history == null) {
      throw new HistoryNeeded();
    }
    historyUsed = true;
    return history;
  }

  boolean wasHistoryUsed() {
    return historyUsed;
  }

  void pack(Packer out) {
    out.count(visits)
        .count(visitsAtReplay)
        .number(squares)
        .whole(dof)
        .flag(stale)
        .flag(nearlyStale);
    state.pack(out);
  }

  void unpack(Unpacker in) {
    visits = in.count();
    visitsAtReplay = in.count();
    squares = in.number();
    dof = in.whole();
    stale = in.flag();
    nearlyStale = in.flag();
    state.unpack(in);
  }
}
