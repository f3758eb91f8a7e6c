package io.fleetcal.inference.sampling;

import io.fleetcal.inference.sampling.ModeFinder.Iterate;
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

  /** An ascent that gets this far through a logarithm's range is bound for 0 or infinity. */
  private static final double NEAR_END = 0.9;

  /**
   * Maxima whose log densities differ by less are on one level: if most are, it is a valley floor.
   */
  private static final double LEVEL = 1e-3;

  /** A coordinate damped to this share of its width is as good as fixed. */
  private static final double HELD = 1e-9;

  /** The log mass per tripling stays level on an improper ridge, and falls on any other. */
  private static final double LEAST_FALL = 0.05;

  /** A density above exp(-15) of its peak where the scores end has lost mass beyond them. */
  private static final double LOG_CUT_OFF = 15;

  /** A tail of 1/x has no finite integral; the rest allows for rounding. */
  private static final double LEAST_TAIL_POWER = 1.05;

  /** Keeps the message readable. */
  private static final int MOST_NAMES = 10;

  /** How far out, in standard deviations, a tail must have started to fall. */
  static final double FAR = 1e9;

  /** The log of the fall from the peak below which a plateau is let pass. */
  static final double LOW_PLATEAU = FastMath.log(1000 * FAR);

  /** The log of the mass at which a ridge holds under a thousandth of all within {@link #FAR}. */
  private static final double LOW_RIDGE = -9;

  private Propriety() {}

  /** Refuses a highest point that is no peak: a valley floor, or a slope that runs on for ever. */
  static void checkDetermined(Target target, List<Iterate> maxima) {
    if (maxima.isEmpty()) {
      return;
    }
    Iterate best = maxima.stream().max(Comparator.comparingDouble(Iterate::value)).orElseThrow();
    int undetermined = best.model().undetermined();
    if (undetermined >= 0) {
      throw improper(target, best.model().movingWith(undetermined));
    }
    for (int i = 0; i < target.dimension(); i++) {
      if (target.kind(i) == CoordinateKind.LOGARITHM
          && Math.abs(best.point()[i]) > NEAR_END * CoordinateKind.LOG_RANGE) {
        throw improper(target, i);
      }
      if (target.kind(i) == CoordinateKind.CURVED
          && Math.abs(best.point()[i]) > CoordinateKind.SCORE_RANGE - 1) {
        throw beyondPrior(target, i);
      }
    }
    Mode peak = best.asMode();
    if (best.loose().length > 0
        && maxima.stream()
                .filter(
                    maximum ->
                        maximum.value() > best.value() - LEVEL && !peak.holds(maximum.point()))
                .count()
            > 3 + maxima.size() / 2) {
      throw improper(target, best.loose());
    }
  }

  /**
   * Follows rays from the mode. A plateau too low to hold a thousandth of the mass within {@link
   * #FAR} standard deviations is let pass, since any sane bound would cut it off.
   */
  static void checkTails(Target target, Mode mode) {
    Target.Density density = target.density();
    double[] widths = mode.widths();
    double[][] axes = mode.axes();
    for (int i = 0; i < widths.length; i++) {
      double[] alone = Dense.scaled(widths[i], Dense.unit(axes.length, i));
      if (staysHigh(density, mode, alone) || staysHigh(density, mode, axes[i])) {
        throw improper(target, i);
      }
      if (target.kind(i) == CoordinateKind.CURVED && reachesEnd(density, mode, i)) {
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
    double[] widths = mode.widths();
    for (int i = 0; i < widths.length && widths.length > 1; i++) {
      if (target.kind(i) == CoordinateKind.FLAT
          && (runsOn(target, mode, i, widths[i]) || runsOn(target, mode, i, -widths[i]))) {
        throw improper(target, i);
      }
    }
  }

  /** Whether each tripling of the distance still adds as much mass when it is {@link #FAR} out. */
  private static boolean runsOn(Target target, Mode mode, int coordinate, double width) {
    ModeFinder finder =
        new ModeFinder(target, target.density(), coordinate, HELD * Math.abs(width));
    double peak = ModeFinder.logMass(finder.from(mode.point()));
    double[] point = mode.point();
    double last = 0;
    double fall = 0;
    for (double distance = 2; distance < FAR; distance *= 3) {
      point = point.clone();
      point[coordinate] = mode.point()[coordinate] + distance * width;
      Iterate maximum = finder.from(point);
      double share = ModeFinder.logMass(maximum) - peak + FastMath.log(distance);
      if (maximum == null || !(share > LOW_RIDGE && Double.isFinite(share))) {
        return false;
      }
      fall = last - share;
      last = share;
      point = maximum.point();
    }
    return fall < LEAST_FALL;
  }

  private static boolean reachesEnd(Target.Density density, Mode mode, int coordinate) {
    double[] point = mode.point().clone();
    for (int sign = -1; sign <= 1; sign += 2) {
      point[coordinate] = sign * CoordinateKind.SCORE_RANGE;
      if (density.log(point) > mode.value() - LOG_CUT_OFF) {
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
      boolean slow = far - near > -LEAST_TAIL_POWER * FastMath.log(10);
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
            .limit(MOST_NAMES)
            .collect(Collectors.joining(", "));
    return new InferenceException(
        "the posterior is improper: the data do not determine "
            + names
            + "; add observations, or state a prior with `u`, or with `min` and `max`");
  }
}
