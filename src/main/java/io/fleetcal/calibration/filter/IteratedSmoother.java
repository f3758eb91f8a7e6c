package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.visits.VisitScore;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.InformationGain;
import io.fleetcal.numeric.linear.SquareRootInformation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Gauss-Newton over a whole history: filter forward with each visit linearised at its smoothed
 * parameters, smooth backward, and repeat until the estimate stays. That is the joint mode.
 */
final class IteratedSmoother {
  private static final int MAX_PASSES = 100;

  /** A damped step grows back by this factor: more slowly than it halves, so that it settles. */
  private static final double RECOVERY = 1.25;

  /** A move of a thousandth of u, squared. */
  private static final double SETTLED = 1e-6;

  /** Along a flat direction, an output is determined only if its slope cancels to many digits. */
  private static final double SETTLED_IF_FLAT = 1e-20;

  /**
   * The state at the mode.
   *
   * @param squares the minimised sum of squares of the whole history
   * @param last the score of the last visit, if it is used, but for its chi2
   * @param times of the visits
   * @param changes in the order of time
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record Result(
      FilterState state,
      double squares,
      @Nullable VisitScore last,
      double[] trajectory,
      long[] times,
      List<Change> changes) {

    /** The divergence from the state that was known before the last visit, as it was linearised. */
    double natsFrom(FilterState before) {
      if (before.information.flat() > 0) {
        return Objects.requireNonNull(last).nats();
      }
      double[] move = new double[state.point.length];
      Arrays.setAll(move, i -> state.point[i] - before.point[i]);
      InformationGain gain = new InformationGain(new int[0]);
      gain.compare(before.information, state.information, move);
      return gain.nats();
    }
  }

  /**
   * How a parameter can change between one visit and the next, in the order in which the filter
   * takes them.
   */
  enum Cause {
    WALK,
    /** A shock or a restart, at a time that is not known. */
    SUDDEN,
    /** At the visit itself. */
    ADJUSTMENT
  }

  /**
   * A change of one slot before a visit. Given the state s just after it, it is {@code
   * equation[size] - equation * s}, with this precision.
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record Change(int visit, Cause cause, int slot, double[] equation, double precision) {}

  private final StateLayout layout;
  private final History history;
  private final Linearisation linearisation;
  private final boolean latentsFixed;
  private final int count;
  private final long[] times;
  private final List<Change> changes = new ArrayList<>();
  private double[] trajectory;
  private double[] estimate;
  private FilterState state;
  private double squares;

  /** The readings' own sum of squares at the trajectory, with the equation as it stands. */
  private double misfit;

  private @Nullable VisitScore last;

  private IteratedSmoother(
      StateLayout layout,
      History history,
      double[] start,
      double[] trajectory,
      boolean latentsFixed) {
    this.layout = layout;
    this.history = history;
    this.linearisation = new Linearisation(layout);
    this.latentsFixed = latentsFixed;
    this.count = layout.instrument().model().parameters();
    this.times = new long[history.visits()];
    this.trajectory = trajectory;
    this.estimate = start.clone();
    this.state = new FilterState(layout);
  }

  /**
   * The mode; null if the search fails. One visit can throw the filter far off, so after a poor fit
   * the search starts again elsewhere. Visits linearised at different points also seem to determine
   * a flat direction that they do not, so with one of those it first starts from the visit before.
   */
  static @Nullable Result of(FilterState filtered, History history) {
    StateLayout layout = filtered.layout;
    Instrument instrument = layout.instrument();
    double[] trajectory = history.trajectory();
    int count = instrument.model().parameters();
    int previous = Math.max(0, history.visits() - 2) * count;
    Supplier<@Nullable Result> asFiltered =
        () -> new IteratedSmoother(layout, history, filtered.point, trajectory, false).search();
    Supplier<@Nullable Result> asBefore =
        () -> from(layout, history, Arrays.copyOfRange(trajectory, previous, previous + count));
    Supplier<@Nullable Result> afresh =
        () -> from(layout, history, Arrays.copyOf(instrument.start(), count));
    boolean hasFlat =
        instrument.priors().stream().anyMatch(Quantity::isFlat)
            || (history.hasJumps()
                && Arrays.stream(instrument.jumps()).anyMatch(Double::isInfinite));
    Result best = null;
    for (Supplier<@Nullable Result> search :
        hasFlat ? List.of(asBefore, asFiltered, afresh) : List.of(asFiltered, asBefore, afresh)) {
      Result found = search.get();
      best = best == null || (found != null && found.squares < best.squares - 1) ? found : best;
      if (best != null && isPlausible(best.squares, history.readings())) {
        break;
      }
    }
    return best;
  }

  /** The mode of a history whose filter has found it already, or that of a similar history. */
  static @Nullable Result near(FilterState filtered, History history) {
    Result result =
        new IteratedSmoother(filtered.layout, history, filtered.point, history.trajectory(), false)
            .search();
    return result == null ? of(filtered, history) : result;
  }

  /** Whether a sum of squares is below 10 + 2n, as a χ² of any n dof is over 99.8 % of the time. */
  private static boolean isPlausible(double squares, long readings) {
    return squares < 10 + 2.0 * readings;
  }

  /** The search that starts with the same parameters at every visit. */
  private static @Nullable Result from(StateLayout layout, History history, double[] parameters) {
    double[] start = new FilterState(layout).point;
    FilterState prior = new FilterState(layout);
    for (int i = 0; i < parameters.length; i++) {
      start[layout.movableSlot(prior.exact, i)] +=
          parameters[i] - prior.point[StateLayout.slotOf(i)];
    }
    double[] trajectory = new double[history.visits() * parameters.length];
    Arrays.setAll(trajectory, i -> parameters[i % parameters.length]);
    return new IteratedSmoother(layout, history, start, trajectory, false).search();
  }

  /**
   * The same, linearised at the latent errors that stand in {@code start}, as a whole fleet has
   * them.
   */
  static @Nullable Result withLatents(StateLayout layout, History history, double[] start) {
    return new IteratedSmoother(layout, history, start, history.trajectory(), true).search();
  }

  private @Nullable Result search() {
    boolean isLinear = layout.instrument().model().isLinear();
    int free = latentsFixed ? layout.firstLatent() : layout.size();
    double share = 1;
    double previousMove = Double.POSITIVE_INFINITY;
    double[] soundTrajectory = trajectory;
    double[] soundEstimate = estimate;
    double previousSquares = Double.NaN;
    double ceiling = Double.POSITIVE_INFINITY;
    for (int pass = 0; pass < MAX_PASSES; pass++) {
      if (!filter() || misfit > ceiling) {
        if (pass == 0) {
          return null;
        }
        trajectory = between(soundTrajectory, trajectory, 0.5);
        estimate = between(soundEstimate, estimate, 0.5);
        continue;
      }
      double[] step = new double[layout.size()];
      state.information.solve(step, free);
      double[] next = new double[step.length];
      double[] move = new double[step.length];
      for (int i = 1; i < step.length; i++) {
        next[i] = state.point[i] + step[i];
        move[i] = next[i] - estimate[i];
      }
      double length = state.information.length(move, free);
      boolean stalled = length < 100 * SETTLED && length > previousMove / 2;
      boolean level = Math.abs(squares - previousSquares) < 1e-2 + 1e-9 * squares;
      double settled = state.information.flat() > 0 ? SETTLED_IF_FLAT : SETTLED;
      if (isLinear || (pass > 0 && (stalled || (length < settled && (level || latentsFixed))))) {
        state.recentre(step);
        changes.forEach(
            each -> each.equation[step.length] -= Vectors.dot(step, each.equation, step.length));
        return new Result(state, squares, last, trajectory, times, changes);
      }
      share = pass > 1 && length > previousMove ? share / 2 : Math.min(1, RECOVERY * share);
      previousMove = length;
      previousSquares = squares;
      // Were the equation straight, no point along the step would fit worse than both its ends.
      ceiling = latentsFixed ? ceiling : 1 + 1.001 * Math.max(misfit, squares);
      soundTrajectory = trajectory;
      soundEstimate = estimate;
      trajectory = between(trajectory, smooth(step), share);
      estimate = between(estimate, next, share);
    }
    return null;
  }

  private static double[] between(double[] from, double[] to, double share) {
    double[] mixed = new double[from.length];
    Arrays.setAll(mixed, i -> from[i] + share * (to[i] - from[i]));
    return mixed;
  }

  /** One pass forward, in deviations from the estimate. False if it leaves the domain. */
  private boolean filter() {
    state = new FilterState(layout);
    double[] toEstimate = new double[estimate.length];
    for (int i = 1; i < toEstimate.length; i++) {
      boolean exact = i <= state.exact.length && state.exact[i - 1];
      toEstimate[i] = exact ? 0 : estimate[i] - state.point[i];
    }
    state.recentre(toEstimate);
    changes.clear();
    squares = 0;
    misfit = 0;
    last = null;
    double[] parameters = new double[count];
    double[] noStep = new double[estimate.length];
    history.forEach(
        step -> {
          times[step.index()] = step.visit().time();
          state.predictTo(step.visit().time(), keep(step, Cause.WALK));
          if (step.isShocked()) {
            state.shock(keep(step, Cause.SUDDEN));
          }
          for (int i = 0; i < step.jumps(); i++) {
            state.jump(keep(step, step.visit().adjusted() ? Cause.ADJUSTMENT : Cause.SUDDEN));
          }
          if (step.used() && !Double.isNaN(squares)) {
            System.arraycopy(trajectory, step.index() * count, parameters, 0, count);
            take(step, parameters);
            state.bound.endVisit(noStep, noStep);
            state.endVisit();
          }
        });
    return Double.isFinite(squares);
  }

  private FilterState.Changes keep(History.Step step, Cause cause) {
    return (slot, equation, precision) ->
        changes.add(new Change(step.index(), cause, slot, equation.clone(), precision));
  }

  private void take(History.Step step, double[] parameters) {
    SquareRootInformation after = state.information;
    SquareRootInformation before = null;
    if (step.index() == times.length - 1) {
      before = new SquareRootInformation(0);
      before.copy(after);
    }
    double residuals = linearisation.add(state, step.visit(), parameters, null);
    squares = Double.isNaN(residuals) ? Double.NaN : after.squares();
    misfit += residuals - ofCommonError(parameters);
    if (before != null) {
      double[] from = new double[after.size()];
      double[] move = new double[after.size()];
      before.solve(from, from.length);
      after.solve(move, move.length);
      Arrays.setAll(move, i -> move[i] - from[i]);
      last = linearisation.score(before, after, move, 0);
    }
  }

  /** How much of the squares of the visit just added its common error explains. */
  private double ofCommonError(double[] parameters) {
    double weight = state.information.weight(StateLayout.VISIT_ERROR);
    if (weight == 1) {
      return 0;
    }
    double[] atPoint = new double[count];
    layout.evaluate(state.point, state.time, atPoint, count);
    double[] step = new double[layout.size()];
    for (int i = 0; i < count; i++) {
      step[layout.movableSlot(state.exact, i)] = parameters[i] - atPoint[i];
    }
    state.information.solve(step, StateLayout.VISIT_ERROR + 1);
    return weight * step[StateLayout.VISIT_ERROR] * step[StateLayout.VISIT_ERROR];
  }

  /** The parameters at each visit, by undoing the walks and jumps from the last to the first. */
  private double[] smooth(double[] finalStep) {
    double[] step = finalStep.clone();
    double[] smoothed = new double[trajectory.length];
    double[] atPoint = new double[count];
    double[] deviation = new double[count];
    int left = changes.size();
    for (int visit = times.length - 1; visit >= 0; visit--) {
      layout.evaluate(state.point, times[visit], atPoint, count);
      layout.evaluate(step, times[visit], deviation, count);
      for (int i = 0; i < count; i++) {
        smoothed[visit * count + i] = atPoint[i] + deviation[i];
      }
      while (left > 0 && changes.get(left - 1).visit() == visit) {
        Change change = changes.get(--left);
        double size = change.equation()[step.length];
        for (int i = 1; i < step.length; i++) {
          size -= change.equation()[i] * step[i];
        }
        step[change.slot()] -= size;
      }
    }
    return smoothed;
  }
}
