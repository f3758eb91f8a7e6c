package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.model.HistoryNeeded;
import io.fleetcal.calibration.model.Unsolvable;
import io.fleetcal.calibration.posterior.PriorFit;
import io.fleetcal.calibration.records.Visit;
import io.fleetcal.calibration.visits.VisitScore;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.units.Times;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.Objects;
import org.apache.commons.math3.util.FastMath;
import org.jspecify.annotations.Nullable;

/**
 * A Gaussian filter under one hypothesis of where shocks and blunders came: predict, then update.
 * The state after a visit depends only on the visits up to it, so it can be stored and taken up
 * again. A nonlinear equation is linearised afresh over the whole history when that has gone stale.
 */
public final class Filter {
  /** In units of u. The bound is pessimistic, and the promise is 0.01. */
  static final double LINEARISATION_TOLERANCE = 0.005;

  /** Past this many visits, replays are spaced out so that their cost stays linear. */
  private static final int REPLAY_FREELY = 64;

  /** After those, a replay waits until the history has grown by this factor. */
  private static final double REPLAY_SPACING = 1.25;

  /**
   * In units of u. Most hypotheses are dropped or merged at once, so a mixture replays only those
   * that last.
   */
  private static final double GOOD_ENOUGH_TO_WEIGH = 0.25;

  /** What all the hypotheses of one instrument share. */
  private static final class Workspace {
    private final VisitUpdate update;
    private final Deque<FilterState> spare = new ArrayDeque<>(2);
    private boolean wasHistoryUsed;

    Workspace(StateLayout layout) {
      update = new VisitUpdate(layout);
    }
  }

  /** The log of the hypothesis's probability under the priors' stand-ins, but for a constant. */
  double logWeight;

  /** What {@link MixtureFilter#fit} made of its state, which is asked for twice a visit. */
  @Nullable PriorFit fit;

  private final StateLayout layout;
  private final Workspace workspace;
  private FilterState state;
  private @Nullable History history;
  private VisitScore score = VisitScore.NONE;
  private boolean isFit = true;
  private boolean stale;
  private boolean nearlyStale;
  private int visits;
  private int visitsAtReplay;
  private double squares;
  private long dof;

  /** The readings that are in the history but not in the state, since no fit was found yet. */
  private int waiting;

  /** With no history, whatever needs one throws {@link HistoryNeeded}. */
  Filter(StateLayout layout, @Nullable History history) {
    this.layout = layout;
    this.history = history;
    workspace = new Workspace(layout);
    state = new FilterState(layout);
  }

  /** Like another, but for its state, which is yet to be filled in. */
  private Filter(Filter other) {
    layout = other.layout;
    workspace = other.workspace;
    state = workspace.spare.isEmpty() ? new FilterState(layout) : workspace.spare.pop();
    history = other.history == null ? null : other.history.copy();
    logWeight = other.logWeight;
    stale = other.stale;
    nearlyStale = other.nearlyStale;
    visits = other.visits;
    visitsAtReplay = other.visitsAtReplay;
    squares = other.squares;
    dof = other.dof;
    waiting = other.waiting;
  }

  Filter copy() {
    Filter copy = new Filter(this);
    copy.state.copy(state);
    return copy;
  }

  /** Hands its arrays to the next hypothesis; it must not be used again. */
  void release() {
    workspace.spare.push(state);
  }

  public FilterState state() {
    return state;
  }

  /** Of the last update. */
  VisitScore score() {
    return score;
  }

  /** Whether the last update found a best fit. If not, its chi2 is too high. */
  boolean isFit() {
    return isFit;
  }

  boolean isWaiting() {
    return waiting > 0;
  }

  /** Whether the equation is nonlinear enough that a later run may well want the records again. */
  boolean isNearlyStale() {
    return nearlyStale;
  }

  void predict(Visit visit) {
    state.grow();
    state.predictTo(visit.time(), null);
    if (visit.adjusted()) {
      state.jump(null);
    }
    visits++;
    history = history == null ? null : history.plus(visit);
  }

  void shock() {
    state.shock(null);
    if (history != null) {
      history.shockBeforeLast();
    }
  }

  void restart() {
    state.jump(null);
    if (history != null) {
      history.restartAtLast();
    }
  }

  /**
   * Takes in another hypothesis, which has this share of their weight under the stand-ins, and that
   * under the stated priors.
   */
  void merge(Filter other, double share, double statedShare) {
    state.merge(other.state, share);
    logWeight -= FastMath.log1p(-share);
    if (history != null && other.history != null) {
      history.merge(other.history, statedShare);
    }
  }

  void skip() {
    if (history != null) {
      history.skipLast();
      history.lineariseLastAt(state.parameters());
    }
  }

  /**
   * Goes on without a visit that found no best fit. While a prior is still flat that is no failure:
   * a later visit may determine what this one nearly leaves open, and both are then fitted
   * together.
   */
  void await(Visit visit) {
    if (state.information.flat() == 0 || visits > REPLAY_FREELY) {
      throw diverged(visit.time());
    }
    waiting += visit.listed().size();
    nearlyStale = true;
    if (history != null) {
      history.lineariseLastAt(state.parameters());
    }
  }

  /**
   * The filter after the visit that this one has been predicted to. Earlier visits stay as
   * linearised.
   */
  Filter updatedOnce(Visit visit, @Nullable VisitResiduals residuals) {
    Filter next = new Filter(this);
    next.score = workspace.update.apply(state, next.state, visit, residuals);
    next.isFit = workspace.update.converged();
    next.squares += next.score.chi2();
    next.dof += next.score.dof();
    return next;
  }

  /**
   * The same, replaying the history if that has gone stale, and with the visit's evidence in its
   * weight.
   */
  Filter updated(Visit visit, BitSet blunders, @Nullable VisitResiduals residuals) {
    CompiledType model = state.instrument.model();
    boolean isLinear = model.isLinear();
    Filter next;
    try {
      next = updatedOnce(Hypothesis.withBlunders(visit, blunders, model), residuals);
    } catch (Unsolvable e) {
      // Earlier visits that barely determined a flat prior can leave the estimate outside the
      // domain.
      if (isLinear
          || visits == 1
          || state.instrument.priors().stream().noneMatch(Quantity::isFlat)) {
        throw e;
      }
      next = copy();
      next.wholeHistory().setBlundersOfLast(blunders);
      next.wholeHistory()
          .lineariseLastAt(Arrays.copyOf(state.instrument.start(), model.parameters()));
      next.replay(this);
      if (!next.isFit) {
        throw e;
      }
      next.logWeight += next.score.logLikelihood();
      return next;
    }
    if (next.history != null) {
      next.history.setBlundersOfLast(blunders);
    }
    if (!isLinear) {
      next.relinearise(this);
    }
    next.logWeight += next.score.logLikelihood();
    return next;
  }

  private void relinearise(Filter before) {
    if (history != null) {
      history.lineariseLastAt(workspace.update.parameters());
    }
    double error = staleness(state, workspace.update.spread());
    nearlyStale |= !(error < LINEARISATION_TOLERANCE / 2);
    stale = !(error < LINEARISATION_TOLERANCE) && visits > 1;
    if (waiting > 0 || (stale && !canWait(error))) {
      replay(before);
    }
  }

  private void replay(Filter before) {
    IteratedSmoother.Result result = IteratedSmoother.of(state, wholeHistory());
    isFit = result != null;
    if (result == null) {
      return;
    }
    VisitScore last = Objects.requireNonNull(result.last());
    // The readings that waited are tested with this visit's, and those that determined a prior are
    // not.
    int itsDof = waiting > 0 ? Math.max(0, score.dof() + waiting) : last.dof();
    double chi2 = itsDof == 0 ? 0 : Math.max(0, result.squares() - before.squares);
    score =
        new VisitScore(
            chi2,
            itsDof,
            last.logNormaliser(),
            last.determinesFlatPrior() || waiting > 0,
            result.natsFrom(before.state),
            last.shift().atMost(chi2));
    state = result.state();
    squares = result.squares();
    dof = before.dof + itsDof;
    history = wholeHistory().linearisedAt(result.trajectory());
    visitsAtReplay = visits;
    stale = false;
    waiting = 0;
  }

  /** The bound grows as the root of the records even if none of them is any staler. */
  private boolean canWait(double error) {
    if (state.instrument.hasMixture() && error < GOOD_ENOUGH_TO_WEIGH) {
      return true;
    }
    return visits > REPLAY_FREELY
        && (visits < REPLAY_SPACING * visitsAtReplay
            || error < LINEARISATION_TOLERANCE * Math.sqrt((double) visits / REPLAY_FREELY));
  }

  /** Large residuals magnify an error in the slopes. */
  private double staleness(FilterState of, double[] spread) {
    if (of.instrument.model().hasKink()) {
      return Double.POSITIVE_INFINITY;
    }
    return of.bound.error(spread, squares > dof ? Math.sqrt(squares / dof) : 1);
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
    if (waiting > 0 || (staleness(step) < LINEARISATION_TOLERANCE && !stale)) {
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
    Filter moved = copy();
    moved.state.bound.move(layout.changeOf(step, state.time, new double[step.length]));
    double bound = staleness(moved.state, new Linearisation(layout).spread(state));
    moved.release();
    return bound;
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
    workspace.wasHistoryUsed = true;
    return history;
  }

  boolean wasHistoryUsed() {
    return workspace.wasHistoryUsed;
  }

  void pack(Packer out) {
    out.number(logWeight)
        .count(visits)
        .count(visitsAtReplay)
        .number(squares)
        .whole(dof)
        .flag(stale)
        .flag(nearlyStale)
        .count(waiting);
    state.pack(out);
  }

  /** Another hypothesis of the same instrument. */
  Filter unpack(Unpacker in) {
    Filter read = new Filter(this);
    read.logWeight = in.number();
    read.visits = in.count();
    read.visitsAtReplay = in.count();
    read.squares = in.number();
    read.dof = in.whole();
    read.stale = in.flag();
    read.nearlyStale = in.flag();
    read.waiting = in.count();
    read.state.unpack(in);
    return read;
  }
}
