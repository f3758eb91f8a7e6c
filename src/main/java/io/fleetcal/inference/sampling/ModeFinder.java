package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;
import org.jspecify.annotations.Nullable;

/** Gauss-Newton ascent from one start to the nearest mode. */
final class ModeFinder {
  private static final int STEPS = 200;

  private final Target target;
  private final Target.Density density;

  private final int held;
  private final double heldWidth;

  ModeFinder(Target target, Target.Density density) {
    this(target, density, -1, 0);
  }

  /** One coordinate is held, to within a width, where each climb starts. */
  ModeFinder(Target target, Target.Density density, int held, double heldWidth) {
    this.target = target;
    this.density = density;
    this.held = held;
    this.heldWidth = heldWidth;
  }

  /** A point with its local model. {@code loose} says that only damping makes the model regular. */
  record Place(double[] point, double value, LeastSquares model, int[] loose) {
    Mode asMode() {
      return new Mode(point, value, model.root, 1);
    }
  }

  /** The top, or null if the density is zero or undefined at the start. */
  @Nullable Place from(double[] start) {
    Place here = at(start);
    Place heaviest = here;
    double lastMass = Double.NEGATIVE_INFINITY;
    for (int i = 0; here != null && i < STEPS; i++) {
      double mass = logMass(here);
      heaviest = mass > logMass(heaviest) ? here : heaviest;
      lastMass = Double.isFinite(mass) ? mass : lastMass;
      double[] whitened = here.model.whitenedStep();
      Place next = Vectors.dot(whitened, whitened) > 1e-10 ? advance(here) : null;
      if (next == null) {
        break;
      }
      boolean stalled = next.value - here.value < 1e-9;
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
        || !(logMass(heaviest) > Math.max(logMass(here), lastMass) + 8)) {
      return here;
    }
    return hasRunAway(heaviest, here) ? here : heaviest;
  }

  /**
   * Far out on a ridge, a point that is no top seems heavy for the width that a flat prior lends.
   */
  boolean hasRunAway(Place place, Place peak) {
    double[] step = place.model.whitenedStep();
    if (Vectors.dot(step, step) < 0.1 || peak.model.undetermined() >= 0) {
      return false;
    }
    double[] narrow = Mode.widths(peak.model.root);
    double[] wide = Mode.widths(place.model.root);
    return IntStream.range(0, narrow.length)
        .filter(i -> target.axis(i) == CoordinateKind.FLAT)
        .anyMatch(
            i -> Math.min(Math.abs(place.point[i] - peak.point[i]), wide[i]) > 100 * narrow[i]);
  }

  static double logMass(@Nullable Place place) {
    return place == null || place.model.undetermined() >= 0
        ? Double.NEGATIVE_INFINITY
        : place.value - Dense.logDiagonal(place.model.root);
  }

  private @Nullable Place advance(Place here) {
    double[] step = withinReach(here.model.step());
    double length = 1;
    for (int i = 0; i < 40; i++, length /= 4) {
      Place trial = at(Dense.along(here.point, length, step));
      if (trial != null && trial.value <= here.value && i < 6 && step.length > 1) {
        trial = backOnRidge(trial, here.value);
      }
      if (trial != null && trial.value > here.value) {
        Place shorter = at(Dense.along(here.point, length / 2, step));
        return shorter != null && shorter.value > trial.value ? shorter : trial;
      }
    }
    return null;
  }

  /** A straight step leaves a thin curved ridge at once, and has to be brought back to it. */
  private @Nullable Place backOnRidge(Place from, double toBeat) {
    Place here = from;
    for (int i = 0; i < 6 && here.value <= toBeat; i++) {
      Place next = at(Dense.along(here.point, 1, sharpStep(here)));
      if (next == null || (toBeat - next.value) > (toBeat - here.value) / 2) {
        return null;
      }
      here = next;
    }
    return here;
  }

  /** The nearest point that agrees with the sharp data: on a ridge, but anywhere along it. */
  @Nullable Place settle(double[] start) {
    Place here = at(start);
    for (int i = 0; here != null && i < 30; i++) {
      double[] step = sharpStep(here);
      Place next = null;
      for (double length = 1; length > 1e-3 && !isAbove(next, here); length /= 4) {
        next = at(Dense.along(here.point, length, step));
      }
      if (next == null || !(next.value > here.value + 0.3)) {
        return at(next != null && isAbove(next, here) ? next.point : here.point);
      }
      here = next;
    }
    return here;
  }

  private static boolean isAbove(@Nullable Place place, Place other) {
    return place != null && place.value > other.value;
  }

  /** A step so damped that it moves only what the data fix sharply. It uses the model up. */
  private double[] sharpStep(Place here) {
    double[] widths = Mode.widths(here.model.root);
    double sharpness = 30;
    for (int j = 0; j < widths.length; j++) {
      widths[j] = target.axis(j).isProper() || !(widths[j] > 0) ? 1 : widths[j];
      sharpness = Math.max(sharpness, widths[j] / here.model.conditionalWidth(j));
    }
    for (int j = 0; j < widths.length; j++) {
      here.model.damp(j, widths[j] * FastMath.pow(sharpness, -0.4));
    }
    return withinReach(here.model.step());
  }

  private double[] withinReach(double[] step) {
    double excess = 1;
    for (int i = 0; i < step.length; i++) {
      excess = Math.max(excess, Math.abs(step[i]) / target.axis(i).reach());
    }
    return Dense.along(new double[step.length], 1 / excess, step);
  }

  private @Nullable Place at(double[] point) {
    LeastSquares model = new LeastSquares(point.length);
    double value = density.expand(point, model);
    if (held >= 0) {
      model.damp(held, heldWidth);
    }
    int undetermined = model.undetermined();
    int[] loose = undetermined < 0 ? new int[0] : model.movingWith(undetermined);
    for (int i = 0; i < point.length; i++) {
      if (target.axis(i) == CoordinateKind.LOGARITHM) {
        // Against a bound, the change of variable adds just this curvature at the mode.
        model.damp(i, 1);
      }
    }
    double[] step = model.whitenedStep();
    boolean usable = Double.isFinite(value) && Double.isFinite(Vectors.dot(step, step));
    return usable ? new Place(point, value, model, loose) : null;
  }

  /**
   * Where a slope vanishes, as that of x^2 does at 0, the model has no curvature though the density
   * has. With no prior to supply any, it is measured.
   */
  void measureFlatAxes(Place top) {
    for (int i = 0; i < top.point.length; i++) {
      double modelled = top.model.conditionalWidth(i);
      if (target.axis(i) != CoordinateKind.FLAT) {
        continue;
      }
      double width = Math.min(modelled / 4, 1e30);
      double peak = density.log(top.point);
      double measured = Double.NaN;
      for (; width > 1e-30 && fallsWithin(top.point, i, width, peak); width /= 2) {
        measured = width;
      }
      if (measured > 0) {
        top.model.damp(i, measured);
      }
    }
  }

  private boolean fallsWithin(double[] point, int coordinate, double width, double peak) {
    double[] unit = Dense.unit(point.length, coordinate);
    return !(density.log(Dense.along(point, width, unit)) > peak - 1)
        && !(density.log(Dense.along(point, -width, unit)) > peak - 1);
  }
}
