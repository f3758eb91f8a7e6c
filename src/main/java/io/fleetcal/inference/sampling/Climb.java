package io.fleetcal.inference.sampling;

import org.jspecify.annotations.Nullable;

/** Gauss-Newton ascent from one start to the nearest mode. */
final class Climb {
  private static final int STEPS = 200;

  private final Target target;
  private final Target.Density density;

  Climb(Target target, Target.Density density) {
    this.target = target;
    this.density = density;
  }

  /** A point with its local model. {@code loose} says that only damping makes the model regular. */
  record Place(double[] point, double value, LeastSquares model, int[] loose) {}

  /** The top, or null if the density is zero or undefined at the start. */
  @Nullable Place from(double[] start) {
    Place here = at(start);
    for (int i = 0; here != null && i < STEPS; i++) {
      double[] whitened = here.model.whitenedStep();
      Place next = Dense.dot(whitened, whitened) > 1e-10 ? advance(here) : null;
      if (next == null) {
        break;
      }
      boolean stalled = next.value - here.value < 1e-9;
      here = next;
      if (stalled) {
        break;
      }
    }
    return here;
  }

  private @Nullable Place advance(Place here) {
    double[] step = withinReach(here.model.step());
    double length = 1;
    for (int i = 0; i < 40; i++, length /= 4) {
      Place trial = at(Dense.along(here.point, length, step));
      if (trial != null && trial.value <= here.value && i < 6 && step.length > 1) {
        trial = backOnRidge(trial, step, here.value);
      }
      if (trial != null && trial.value > here.value) {
        Place shorter = at(Dense.along(here.point, length / 2, step));
        return shorter != null && shorter.value > trial.value ? shorter : trial;
      }
    }
    return null;
  }

  /**
   * A straight step leaves a thin curved ridge at once. Heavily damped steps move only what the
   * data fix sharply, and so return to the ridge without undoing the progress along it.
   */
  private @Nullable Place backOnRidge(Place from, double[] step, double toBeat) {
    Place here = from;
    double[] widths = Mode.widths(from.model.root);
    for (int i = 0; i < 5 && here.value <= toBeat; i++) {
      for (int j = 0; j < step.length; j++) {
        double width = target.axis(j).isProper() ? 1 : Math.max(widths[j], Math.abs(step[j]));
        here.model.damp(j, width > 0 ? width / 10 : 1);
      }
      Place next = at(Dense.along(here.point, 1, withinReach(here.model.step())));
      if (next == null || (toBeat - next.value) > (toBeat - here.value) / 2) {
        return null;
      }
      here = next;
    }
    return here;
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
    int undetermined = model.undetermined();
    int[] loose = undetermined < 0 ? new int[0] : model.movingWith(undetermined);
    for (int i = 0; i < point.length; i++) {
      if (target.axis(i) == Axis.LOGARITHM) {
        // Against a bound, the change of variable adds just this curvature at the mode.
        model.damp(i, 1);
      }
    }
    double[] step = model.whitenedStep();
    boolean usable = Double.isFinite(value) && Double.isFinite(Dense.dot(step, step));
    return usable ? new Place(point, value, model, loose) : null;
  }

  /**
   * Where a slope vanishes, as that of x^2 does at 0, the model has no curvature though the density
   * has. With no prior to supply any, it is measured.
   */
  void measureFlatAxes(Place top) {
    for (int i = 0; i < top.point.length; i++) {
      double modelled = top.model.conditionalWidth(i);
      if (target.axis(i) != Axis.FLAT) {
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
