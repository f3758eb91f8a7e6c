package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;
import org.jspecify.annotations.Nullable;

/**
 * Gauss-Newton ascent from one start to the nearest mode: each step goes to the mode of the {@link
 * LeastSquares} model, and is shortened until the density rises.
 */
final class ModeFinder {

  /** A well-posed ascent takes tens of steps; one that never ends is left to {@link Propriety}. */
  private static final int STEPS = 200;

  /** The squared length of a step of 1e-5 standard deviations. */
  private static final double CONVERGED = 1e-10;

  /** A smaller rise of the log density may be rounding. */
  private static final double STALLED = 1e-9;

  /** A peak with exp(-8) of the mass of a point on the way to it is the neck of a funnel. */
  private static final double FUNNEL = 8;

  /** The squared length, in standard deviations, of a step that leaves a point where it is. */
  private static final double AT_MAXIMUM = 0.1;

  /** So many times wider than the peak, and as far from it, is no part of the peak. */
  private static final double RUN_AWAY = 100;

  /** Shortens a step by 1e-24, which is past the digits of any point. */
  private static final int MOST_BACKTRACKS = 40;

  /** Returns to a ridge are costly: only so many lengths get one, each of so many steps. */
  private static final int RIDGE_TRIES = 6;

  /** Reaching a ridge takes far fewer steps than following it. */
  private static final int SETTLING_STEPS = 30;

  /** The log density gains less than this within a standard deviation or so of a ridge. */
  private static final double SETTLED = 0.3;

  /** The least ratio assumed of a ridge's length to its width, so that there is damping. */
  private static final double LEAST_SHARPNESS = 30;

  /** Puts the damping width near the geometric mean of a ridge's length and width. */
  private static final double DAMPING_POWER = 0.4;

  /** Widths are measured between this and its inverse, which spans any choice of units. */
  private static final double WIDEST = 1e30;

  /** A step that fails is divided by this, since a poor model is usually far out. */
  static final double BACKTRACK = 4;

  /** Where the mode need not be exact, a smaller part of a step is not worth taking. */
  static final double SHORTEST_STEP = 1e-3;

  private final Target target;
  private final Target.Density density;

  private final int held;
  private final double heldWidth;

  ModeFinder(Target target, Target.Density density) {
    this(target, density, -1, 0);
  }

  /** One coordinate is held, to within a width, where each ascent starts. */
  ModeFinder(Target target, Target.Density density, int held, double heldWidth) {
    this.target = target;
    this.density = density;
    this.held = held;
    this.heldWidth = heldWidth;
  }

  /**
   * A point with its local model, which determines the {@code loose} coordinates only by damping.
   */
  @SuppressWarnings("ArrayRecordComponent") // Carries vectors; never compared.
  record Iterate(double[] point, double value, LeastSquares model, int[] loose) {
    Mode asMode() {
      return new Mode(point, value, model.root, 1);
    }
  }

  /** The maximum, or null if the density is zero or undefined at the start. */
  @Nullable Iterate from(double[] start) {
    Iterate here = at(start);
    Iterate heaviest = here;
    double lastMass = Double.NEGATIVE_INFINITY;
    for (int i = 0; here != null && i < STEPS; i++) {
      double mass = logMass(here);
      heaviest = mass > logMass(heaviest) ? here : heaviest;
      lastMass = Double.isFinite(mass) ? mass : lastMass;
      double[] whitened = here.model.whitenedStep();
      Iterate next = Vectors.dot(whitened, whitened) > CONVERGED ? advance(here) : null;
      if (next == null) {
        break;
      }
      boolean stalled = next.value - here.value < STALLED;
      here = next;
      if (stalled) {
        break;
      }
    }
    // In a funnel, such as that of effects times their scale, the density rises where no mass is.
    boolean mayBeFunnel =
        IntStream.range(0, start.length).anyMatch(target::isConditionallyGaussian);
    if (!mayBeFunnel
        || here == null
        || heaviest == null
        || !(logMass(heaviest) > Math.max(logMass(here), lastMass) + FUNNEL)) {
      return here;
    }
    return hasRunAway(heaviest, here) ? here : heaviest;
  }

  /**
   * Far out on a ridge, a point that is no maximum seems heavy for the width that a flat prior
   * lends.
   */
  boolean hasRunAway(Iterate iterate, Iterate peak) {
    double[] step = iterate.model.whitenedStep();
    if (Vectors.dot(step, step) < AT_MAXIMUM || peak.model.undetermined() >= 0) {
      return false;
    }
    double[] narrow = peak.asMode().widths();
    double[] wide = iterate.asMode().widths();
    return IntStream.range(0, narrow.length)
        .filter(i -> target.kind(i) == CoordinateKind.FLAT)
        .anyMatch(
            i ->
                Math.min(Math.abs(iterate.point[i] - peak.point[i]), wide[i])
                    > RUN_AWAY * narrow[i]);
  }

  static double logMass(@Nullable Iterate iterate) {
    return iterate == null || iterate.model.undetermined() >= 0
        ? Double.NEGATIVE_INFINITY
        : iterate.asMode().logMass();
  }

  private @Nullable Iterate advance(Iterate here) {
    double[] step = withinReach(here.model.step());
    double length = 1;
    for (int i = 0; i < MOST_BACKTRACKS; i++, length /= BACKTRACK) {
      Iterate trial = at(Dense.along(here.point, length, step));
      if (trial != null && trial.value <= here.value && i < RIDGE_TRIES && step.length > 1) {
        trial = backOnRidge(trial, here.value);
      }
      if (trial != null && trial.value > here.value) {
        Iterate shorter = at(Dense.along(here.point, length / 2, step));
        return shorter != null && shorter.value > trial.value ? shorter : trial;
      }
    }
    return null;
  }

  /** A straight step leaves a thin curved ridge at once, and has to be brought back to it. */
  private @Nullable Iterate backOnRidge(Iterate from, double toBeat) {
    Iterate here = from;
    for (int i = 0; i < RIDGE_TRIES && here.value <= toBeat; i++) {
      Iterate next = at(Dense.along(here.point, 1, sharpStep(here)));
      if (next == null || (toBeat - next.value) > (toBeat - here.value) / 2) {
        return null;
      }
      here = next;
    }
    return here;
  }

  /** The nearest point that agrees with the sharp data: on a ridge, but anywhere along it. */
  @Nullable Iterate settle(double[] start) {
    Iterate here = at(start);
    for (int i = 0; here != null && i < SETTLING_STEPS; i++) {
      double[] step = sharpStep(here);
      Iterate next = null;
      for (double length = 1; length > SHORTEST_STEP && !isAbove(next, here); length /= BACKTRACK) {
        next = at(Dense.along(here.point, length, step));
      }
      if (next == null || !(next.value > here.value + SETTLED)) {
        return at(next != null && isAbove(next, here) ? next.point : here.point);
      }
      here = next;
    }
    return here;
  }

  private static boolean isAbove(@Nullable Iterate iterate, Iterate other) {
    return iterate != null && iterate.value > other.value;
  }

  /** A step so damped that it moves only what the data fix sharply. It uses the model up. */
  private double[] sharpStep(Iterate here) {
    double[] widths = here.asMode().widths();
    double sharpness = LEAST_SHARPNESS;
    for (int j = 0; j < widths.length; j++) {
      widths[j] = target.kind(j).isProper() || !(widths[j] > 0) ? 1 : widths[j];
      sharpness = Math.max(sharpness, widths[j] / here.model.conditionalWidth(j));
    }
    for (int j = 0; j < widths.length; j++) {
      here.model.damp(j, widths[j] * FastMath.pow(sharpness, -DAMPING_POWER));
    }
    return withinReach(here.model.step());
  }

  private double[] withinReach(double[] step) {
    double excess = 1;
    for (int i = 0; i < step.length; i++) {
      excess = Math.max(excess, Math.abs(step[i]) / target.kind(i).reach());
    }
    return Dense.scaled(1 / excess, step);
  }

  private @Nullable Iterate at(double[] point) {
    LeastSquares model = new LeastSquares(point.length);
    double value = density.expand(point, model);
    if (held >= 0) {
      model.damp(held, heldWidth);
    }
    int undetermined = model.undetermined();
    int[] loose = undetermined < 0 ? new int[0] : model.movingWith(undetermined);
    for (int i = 0; i < point.length; i++) {
      if (target.kind(i) == CoordinateKind.LOGARITHM) {
        // Against a bound, the change of variable adds just this curvature at the mode.
        model.damp(i, 1);
      }
    }
    double[] step = model.whitenedStep();
    boolean usable = Double.isFinite(value) && Double.isFinite(Vectors.dot(step, step));
    return usable ? new Iterate(point, value, model, loose) : null;
  }

  /**
   * Where a slope vanishes, as that of x^2 does at 0, the model has no curvature though the density
   * has. With no prior to supply any, it is measured.
   */
  void measureFlatAxes(Iterate maximum) {
    for (int i = 0; i < maximum.point.length; i++) {
      double modelled = maximum.model.conditionalWidth(i);
      if (target.kind(i) != CoordinateKind.FLAT) {
        continue;
      }
      double width = Math.min(modelled / 4, WIDEST);
      double peak = density.log(maximum.point);
      double measured = Double.NaN;
      for (; width > 1 / WIDEST && fallsWithin(maximum.point, i, width, peak); width /= 2) {
        measured = width;
      }
      if (measured > 0) {
        maximum.model.damp(i, measured);
      }
    }
  }

  private boolean fallsWithin(double[] point, int coordinate, double width, double peak) {
    double[] unit = Dense.unit(point.length, coordinate);
    return !(density.log(Dense.along(point, width, unit)) > peak - 1)
        && !(density.log(Dense.along(point, -width, unit)) > peak - 1);
  }
}
