package io.fleetcal.inference.sampling;

import io.fleetcal.inference.sampling.ModeFinder.Place;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;

/** Refuses a posterior whose mass is not finite. */
final class Propriety {
  /** How far out, in standard deviations, a tail must have started to fall. */
  static final double FAR = 1e9;

  /** The log of the fall from the peak below which a plateau is let pass. */
  static final double LOW_PLATEAU = FastMath.log(1000 * FAR);

  /** The log of the mass at which a ridge holds under a thousandth of all within {@link #FAR}. */
  private static final double LOW_RIDGE = -9;

  private Propriety() {}

  /** Refuses a highest point that is no peak: a valley floor, or a slope that runs on for ever. */
  static void checkDetermined(Target target, List<Place> tops) {
    if (tops.isEmpty()) {
      return;
    }
    Place best = tops.stream().max(Comparator.comparingDouble(Place::value)).orElseThrow();
    int undetermined = best.model().undetermined();
    if (undetermined >= 0) {
      throw improper(target, best.model().movingWith(undetermined));
    }
    for (int i = 0; i < target.dimension(); i++) {
      if (target.axis(i) == CoordinateKind.LOGARITHM
          && Math.abs(best.point()[i]) > 0.9 * CoordinateKind.LOG_RANGE) {
        throw improper(target, i);
      }
    }
    for (int i = 0; i < target.dimension(); i++) {
      if (target.axis(i) == CoordinateKind.CURVED
          && Math.abs(best.point()[i]) > CoordinateKind.SCORE_RANGE - 1) {
        throw beyondPrior(target, i);
      }
    }
    Mode peak = best.asMode();
    if (best.loose().length > 0
        && tops.stream()
                .filter(top -> top.value() > best.value() - 1e-3 && !peak.holds(top.point()))
                .count()
            > 3 + tops.size() / 2) {
      throw improper(target, best.loose());
    }
  }

  /**
   * Follows rays from the mode. A plateau too low to hold a thousandth of the mass within {@link
   * #FAR} standard deviations is let pass, since any sane bound would cut it off.
   */
  static void checkTails(Target target, Mode mode) {
    Target.Density density = target.density();
    double[] widths = Mode.widths(mode.root());
    double[][] axes = Mode.axes(mode.root());
    for (int i = 0; i < widths.length; i++) {
      double[] alone =
          Dense.along(new double[widths.length], widths[i], Dense.unit(axes.length, i));
      if (staysHigh(density, mode, alone) || staysHigh(density, mode, axes[i])) {
        throw improper(target, i);
      }
      if (target.axis(i) == CoordinateKind.CURVED && reachesEnd(density, mode, i)) {
        throw beyondPrior(target, i);
      }
    }
    double[] outward = Dense.times(mode.root(), mode.point());
    if (Vectors.dot(outward, outward) > 1 && staysHigh(density, mode, mode.point())) {
      throw improper(target, IntStream.range(0, widths.length).toArray());
    }
  }

  /**
   * Follows the ridge of each flat coordinate, which may curve away from every ray: that of an
   * input times a factor that may well be 0 does.
   */
  static void checkRidges(Target target, Mode mode) {
    double[] widths = Mode.widths(mode.root());
    for (int i = 0; i < widths.length && widths.length > 1; i++) {
      if (target.axis(i) == CoordinateKind.FLAT
          && (runsOn(target, mode, i, widths[i]) || runsOn(target, mode, i, -widths[i]))) {
        throw improper(target, i);
      }
    }
  }

  /** Whether each tripling of the distance still adds as much mass when it is {@link #FAR} out. */
  private static boolean runsOn(Target target, Mode mode, int coordinate, double width) {
    ModeFinder climb = new ModeFinder(target, target.density(), coordinate, 1e-9 * Math.abs(width));
    double peak = ModeFinder.logMass(climb.from(mode.point()));
    double[] point = mode.point();
    double last = 0;
    double fall = 0;
    for (double distance = 2; distance < FAR; distance *= 3) {
      point = point.clone();
      point[coordinate] = mode.point()[coordinate] + distance * width;
      Place top = climb.from(point);
      double share = ModeFinder.logMass(top) - peak + FastMath.log(distance);
      if (top == null || !(share > LOW_RIDGE && Double.isFinite(share))) {
        return false;
      }
      fall = last - share;
      last = share;
      point = top.point();
    }
    return fall < 0.05;
  }

  private static boolean reachesEnd(Target.Density density, Mode mode, int coordinate) {
    double[] point = mode.point().clone();
    for (int sign = -1; sign <= 1; sign += 2) {
      point[coordinate] = sign * CoordinateKind.SCORE_RANGE;
      if (density.log(point) > mode.value() - 15) {
        return true;
      }
    }
    return false;
  }

  private static boolean staysHigh(Target.Density density, Mode mode, double[] direction) {
    double peak = Math.max(density.log(mode.point()), mode.value());
    for (int sign = -1; sign <= 1; sign += 2) {
      double near = density.log(Dense.along(mode.point(), sign * FAR / 10, direction));
      double far = density.log(Dense.along(mode.point(), sign * FAR, direction));
      boolean slow = far - near > -1.05 * FastMath.log(10);
      if (far == Double.POSITIVE_INFINITY || (slow && far > peak - LOW_PLATEAU)) {
        return true;
      }
    }
    return false;
  }

  private static InferenceException beyondPrior(Target target, int coordinate) {
    return new InferenceException(
        "the result lies where the prior of "
            + target.name(coordinate)
            + " has no probability to speak of; check the units, or widen that prior");
  }

  private static InferenceException improper(Target target, int... coordinates) {
    String names =
        Arrays.stream(coordinates)
            .mapToObj(target::name)
            .distinct()
            .limit(10)
            .collect(Collectors.joining(", "));
    return new InferenceException(
        "the posterior is improper: the data do not determine "
            + names
            + "; add observations, or state a prior with `u`, or with `min` and `max`");
  }
}
