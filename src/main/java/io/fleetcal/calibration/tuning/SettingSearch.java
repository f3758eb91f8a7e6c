package io.fleetcal.calibration.tuning;

import io.fleetcal.calibration.tuning.Setting.Form;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;
import org.jspecify.annotations.Nullable;

/**
 * Fisher's scoring over a type's settings, with bounds and a line search. Each step goes to the
 * minimum of a quadratic model of the loss in the variances, rates and means, in which settings
 * that trade off against each other do so along straight lines.
 */
final class SettingSearch {
  /** A guard against a search that never settles; the result then says so. */
  private static final int MOST_STEPS = 100;

  /** In one step the model is trusted to shrink a variance or a rate by this factor, or grow it. */
  private static final double REACH = 20;

  /** On its way to 0, a setting stops at this share of its width: for an sd, a thousandth of u. */
  private static final double NEXT_TO_ZERO = 1e-6;

  /** Coordinate descent on the model is cheap, and slow only along the closest trade-offs. */
  private static final int MOST_SWEEPS = 5000;

  /** A curvature of this much over the square of a setting's width is as good as none. */
  private static final double INERTIA = 1e-3;

  /** A sweep that moves nothing by this share of its width has found the model's minimum. */
  private static final double STILL = 1e-6;

  /** A step that gains over this many times what was promised is about half as long as the best. */
  private static final double AS_PROMISED = 1.35;

  /** The most other lengths that are tried for one step. */
  private static final int MOST_MULTIPLES = 3;

  /** After a step that gains under this for each setting, the curvature has changed little. */
  private static final double NEAR = 2;

  /**
   * A step along which the loss curves under this share of the model's would make that singular.
   */
  private static final double LEAST_SECANT = 0.1;

  /** A failed step that promised so many tolerances shows that the model is wrong. */
  private static final double MISLED = 10;

  /**
   * Toward the evidence's maximum an event's variance falls by at most this factor a step. Where
   * there are no events it is then their rate that goes to 0, and gets a u.
   */
  private static final double EVENT_REACH = 3;

  /** A factor on the variance of an event, which sees past the reach of a step. */
  private static final double PROBE = 400;

  /** With more conflicts than this, it is the settings that are wrong and not the visits. */
  private static final double MOST_CONFLICTS = 0.25;

  /** While too many visits are conflicts at the start, all sds grow eightfold a pass. */
  private static final double INFLATION = 64;

  /** 8^12 is 7e10, which covers a stated prior in the wrong unit. */
  private static final int MOST_INFLATIONS = 12;

  /** What is maximised. */
  enum Goal {
    POSTERIOR,
    EVIDENCE
  }

  /**
   * How finely to work.
   *
   * @param step of the finite differences, in sd
   * @param tolerance the gain in log evidence for each setting under which the search ends
   */
  record Precision(double step, double tolerance, Curvature curvature) {}

  /**
   * Where passes are costly, a step's curvature is carried over from the step before if it can be.
   */
  enum Curvature {
    MEASURED,
    CARRIED
  }

  private final Evidence evidence;
  private final List<SettingPrior> priors;
  private final Precision precision;
  private double[] point;

  /** About each coordinate's posterior sd, were the others known. */
  private final double[] widths;

  private @Nullable Stencil stencil;
  private boolean isSettled;

  SettingSearch(Evidence evidence, Precision precision, double[] start) {
    this.evidence = evidence;
    this.priors = evidence.priors();
    this.precision = precision;
    point = start;
    // A first guess: a positive setting to within half of itself, a mean to 1 % of its wide prior.
    widths = new double[start.length];
    Arrays.setAll(widths, i -> priors.get(i).isPositive() ? start[i] / 2 : 0.01);
  }

  /** A new search that goes on from this one's point, with other histories. */
  SettingSearch continuedOn(Evidence other, Precision itsPrecision) {
    SettingSearch next = new SettingSearch(other, itsPrecision, point);
    System.arraycopy(widths, 0, next.widths, 0, widths.length);
    next.stencil = stencil;
    return next;
  }

  double[] point() {
    return point;
  }

  boolean isSettled() {
    return isSettled;
  }

  /** That of the last step. */
  double[][] information() {
    return Objects.requireNonNull(stencil).information();
  }

  /** With finite differences of this many sd. */
  Stencil measure(double step) {
    return Stencil.measure(evidence, point, widths, step);
  }

  /** Finds the posterior's mode, in the logarithms of all settings but the means. */
  SettingSearch findMode() {
    if (evidence.type().isRobust()) {
      inflate();
    }
    probeEventSizes();
    return climb(Goal.POSTERIOR);
  }

  /** Goes on from the posterior's mode to the evidence's maximum, where a setting may be 0. */
  SettingSearch findMaximum() {
    return climb(Goal.EVIDENCE);
  }

  /** A robust loss learns nothing from conflicts, so it must begin where most visits are none. */
  private void inflate() {
    double[] trial = point.clone();
    for (int round = 0; round <= MOST_INFLATIONS; round++) {
      Scores scores = evidence.score(trial, List.of());
      if (scores.conflicts <= MOST_CONFLICTS * (double) scores.tested) {
        moveTo(trial, Goal.POSTERIOR);
        return;
      }
      Arrays.setAll(trial, i -> trial[i] * (priors.get(i).form() == Form.SD ? INFLATION : 1));
    }
  }

  /** One typing error of many orders would swamp the gradient of every other setting. */
  private void probeEventSizes() {
    for (int round = 0; round < MOST_STEPS; round++) {
      List<double[]> probes = new ArrayList<>();
      for (int i = 0; i < point.length; i++) {
        if (priors.get(i).setting().kind().isEventSize()) {
          probes.add(Evidence.moved(point, i, point[i] * (PROBE - 1)));
        }
      }
      double[] losses = evidence.posteriorLosses(point, probes);
      if (probes.isEmpty() || !(losses[Evidence.least(losses)] < 0)) {
        return;
      }
      moveTo(probes.get(Evidence.least(losses)), Goal.POSTERIOR);
      stencil = null;
    }
  }

  private void moveTo(double[] next, Goal goal) {
    for (int i = 0; i < next.length && goal == Goal.POSTERIOR; i++) {
      widths[i] *= priors.get(i).isPositive() ? next[i] / point[i] : 1;
    }
    point = next;
  }

  private SettingSearch climb(Goal goal) {
    double tolerance = precision.tolerance * point.length;
    double[] previous = point;
    double damping = 1;
    boolean mayCarry = precision.curvature == Curvature.CARRIED;
    boolean isNear = false;
    double[] slopes = {};
    isSettled = false;
    for (int steps = 0; steps < MOST_STEPS && !isSettled; steps++) {
      Stencil earlier = mayCarry ? stencil : null;
      Stencil here =
          earlier == null
              ? measure(precision.step)
              : earlier.carriedTo(evidence, point, widths, precision.step);
      stencil = here;
      double[][] information = here.information();
      if (isNear) {
        matchSecant(
            information,
            Dense.along(point, -1, previous),
            Dense.along(here.gradient(), -1, slopes));
      }
      slopes = here.gradient();
      for (int i = 0; i < point.length && goal == Goal.POSTERIOR; i++) {
        widths[i] = 1 / Math.sqrt(information[i][i] + priors.get(i).curvature(point[i]));
      }
      double[] target = minimumOfModel(here.gradient(), information, goal);
      // A visit on the edge of conflict can send the steps to and fro for ever.
      boolean turnsBack = evidence.type().isRobust() && isReturn(previous, target);
      damping /= turnsBack ? 2 : 1;
      previous = point;
      double promise = promise(here.gradient(), information, target, goal);
      double gain = searchLine(along(target, damping), goal, damping < 1 ? 0 : promise);
      // A carried curvature that leads nowhere is measured again before the search gives up.
      boolean isMisled = earlier != null && gain == 0 && promise > MISLED * tolerance;
      isSettled = gain < tolerance && !isMisled;
      isNear = gain > 0 && gain < NEAR * point.length;
      mayCarry =
          precision.curvature == Curvature.CARRIED
              && isNear
              && (earlier == null
                  || (gain > promise / AS_PROMISED && gain < promise * AS_PROMISED));
    }
    return this;
  }

  /**
   * The update of Broyden, Fletcher, Goldfarb and Shanno, for a step and its change of gradient.
   */
  private static void matchSecant(double[][] information, double[] step, double[] change) {
    double[] expected = Dense.times(information, step);
    double ofModel = Vectors.dot(step, expected);
    double ofLoss = Vectors.dot(step, change);

    for (int i = 0; i < step.length && ofModel > 0 && ofLoss > LEAST_SECANT * ofModel; i++) {
      Dense.addScaled(change[i] / ofLoss, change, information[i]);
      Dense.addScaled(-expected[i] / ofModel, expected, information[i]);
    }
  }

  /** Whether a step to the target would undo most of the last one. */
  private boolean isReturn(double[] previous, double[] target) {
    return distance(previous, target) < distance(previous, point) / 2;
  }

  private double distance(double[] from, double[] to) {
    return IntStream.range(0, to.length)
        .mapToDouble(i -> Math.abs(to[i] - from[i]) / widths[i])
        .sum();
  }

  /** About what the model expects to gain at its minimum. */
  private double promise(double[] gradient, double[][] information, double[] target, Goal goal) {
    double[] step = Dense.along(target, -1, point);
    double change = Vectors.dot(step, Dense.along(gradient, 0.5, Dense.times(information, step)));
    return (goal == Goal.POSTERIOR ? evidence.priorLoss(point) - evidence.priorLoss(target) : 0)
        - change;
  }

  /** By coordinate descent, which takes the bounds and the priors as they are. */
  private double[] minimumOfModel(double[] gradient, double[][] information, Goal goal) {
    double[] at = point.clone();
    double[] slopes = gradient.clone();
    double moved = 1;
    for (int sweep = 0; sweep < MOST_SWEEPS && moved > STILL; sweep++) {
      moved = 0;
      for (int i = 0; i < at.length; i++) {
        SettingPrior prior = priors.get(i);
        // The added term keeps a setting that has next to no effect where it is.
        double curvature = information[i][i] + INERTIA / (widths[i] * widths[i]);
        double next =
            goal == Goal.POSTERIOR
                ? prior.minimum(at[i], slopes[i], curvature)
                : at[i] - slopes[i] / curvature;
        if (prior.isPositive()) {

          next =
              prior.clamp(
                  Math.max(lowest(i, goal), Math.min(REACH * (point[i] + widths[i]), next)));
        }
        if (Double.isFinite(next)) {
          Dense.addScaled(next - at[i], information[i], slopes);
          slopes[i] += (next - at[i]) * (curvature - information[i][i]);
          moved = Math.max(moved, Math.abs(next - at[i]) / widths[i]);
          at[i] = next;
        }
      }
    }
    return at;
  }

  /** How far a positive setting may fall in one step. */
  private double lowest(int i, Goal goal) {
    if (goal == Goal.EVIDENCE && priors.get(i).setting().kind().isEventSize()) {
      return point[i] / EVENT_REACH;
    }
    return goal == Goal.POSTERIOR || point[i] > REACH * widths[i]
        ? point[i] / REACH
        : NEXT_TO_ZERO * widths[i];
  }

  /** The point at a multiple of the step. Past the target, a falling setting falls by factors. */
  private double[] along(double[] target, double multiple) {
    double[] at = new double[point.length];
    for (int i = 0; i < at.length; i++) {
      boolean isByFactors = multiple > 1 && priors.get(i).isPositive() && target[i] < point[i];
      double factor = Math.max(target[i] / point[i], 1 / REACH);
      at[i] =
          priors
              .get(i)
              .clamp(
                  isByFactors
                      ? target[i] * FastMath.pow(factor, multiple - 1)
                      : point[i] + multiple * (target[i] - point[i]));
    }
    return at;
  }

  /**
   * Moves to the best of some multiples of the step, and gives the gain; 0 if none is better. A
   * step that gains about what the model promised is taken as it is.
   */
  private double searchLine(double[] target, Goal goal, double promise) {
    double[] best = along(target, 1);
    double gain = gainAt(best, goal);
    boolean isShort = promise > 0 && gain > promise * AS_PROMISED;
    boolean isLong = !(gain > promise / (AS_PROMISED * AS_PROMISED));
    double multiple = 1;
    for (int round = 0; round < MOST_MULTIPLES && (isShort || isLong); round++) {
      multiple *= isShort ? 2 : gain > 0 ? 0.5 : 0.25;
      double[] trial = along(target, multiple);
      double itsGain = gainAt(trial, goal);
      if (gain > 0 && !(itsGain > gain)) {
        break;
      }
      best = trial;
      gain = itsGain;
    }
    moveTo(gain > 0 ? best : point, goal);
    return gain > 0 ? gain : 0;
  }

  private double gainAt(double[] trial, Goal goal) {
    return -(goal == Goal.POSTERIOR
            ? evidence.posteriorLosses(point, List.of(trial))
            : evidence.losses(point, List.of(trial)))
        [0];
  }
}
