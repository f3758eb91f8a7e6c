package io.fleetcal.inference.sampling;

import io.fleetcal.inference.sampling.ModeFinder.Iterate;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.random.RandomStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;

/** The modes of a density that matter, heaviest first, found from scattered starts. */
public final class ModeSearch {
  /** A mode with under 1 % of the mass hardly moves a 95 % interval. */
  private static final double LOG_RIVAL = FastMath.log(100);

  /** Two modes are separate solutions if the density between them falls by a factor of e. */
  private static final double LOG_VALLEY = 1;

  /** A basin that takes a tenth of the starts is missed by this many once in 500. */
  private static final int LEAST_STARTS = 60;

  /** The budget in few dimensions. It shrinks in more, where each ascent costs more. */
  private static final int MOST_STARTS = 2048;

  /** A mode with this share of the mass would not get one draw in a million. */
  private static final double NEGLIGIBLE = FastMath.log(1e-7);

  /** Where there are many modes there are likely more, so each one found prolongs the search. */
  private static final int STARTS_PER_MODE = 12;

  /** A landmark so far below the heaviest mode marks no mass worth a patch. */
  private static final double LOG_LIGHT_LANDMARK = -10;

  /** Starts take turns at 1, 1.6 and 2.2 prior standard deviations, to reach the tails too. */
  private static final double SPREAD_STEP = 0.6;

  /** Keeps a score or a logarithm where its prior has mass. */
  private static final double WIDEST_SCATTER = 2;

  /** A fall that is off by this much at two sd moves the end of an interval by a quarter of u. */
  private static final double LOG_SKEW = 0.5;

  private final Target target;
  final List<Mode> modes;

  /**
   * Whether each was found twice. By Good and Turing's argument, the modes found only once are a
   * measure of those not found at all.
   */
  final boolean complete;

  /** Points scattered along any ridges, by which to tell what a proposal misses. */
  final List<Mode> landmarks;

  private ModeSearch(Target target, List<Mode> modes, boolean complete, List<Mode> landmarks) {
    this.target = target;
    this.modes = modes;
    this.complete = complete;
    this.landmarks = landmarks;
  }

  /** Where the heaviest mode is. */
  public double[] peak() {
    return modes.get(0).point();
  }

  /** Steps of one standard deviation there, whose outer products sum to the covariance. */
  public double[][] axes() {
    return modes.get(0).axes();
  }

  /** Whether, two sd along each axis, the density has fallen about as a Gaussian's does. */
  public boolean isNearlyGaussian() {
    Target.Density density = target.density();
    double top = density.log(peak());
    for (double[] axis : axes()) {
      for (int sds = -2; sds <= 2; sds += 4) {
        double fall = top - density.log(Dense.along(peak(), sds, axis));
        if (!(Math.abs(fall - 2) < LOG_SKEW)) {
          return false;
        }
      }
    }
    return true;
  }

  /** Whether another mode, beyond a valley, holds over a hundredth as much as the heaviest. */
  public boolean hasRival() {
    Mode first = modes.get(0);
    Target.Density density = target.density();
    for (Mode other : modes.subList(1, modes.size())) {
      double[] way = Dense.along(other.point(), -1, first.point());
      double ends = Math.min(density.log(first.point()), density.log(other.point()));
      // Not midway alone, where a third mode may lie.
      boolean hasValley =
          DoubleStream.of(0.5, 0.382)
              .anyMatch(
                  share ->
                      !(density.log(Dense.along(first.point(), share, way)) > ends - LOG_VALLEY));
      if (other.logMass() > first.logMass() - LOG_RIVAL && hasValley) {
        return true;
      }
    }
    return false;
  }

  public static ModeSearch of(Target target, RandomStream stream) {
    boolean gaussian = target.isGaussian();
    Target.Density density = target.density();
    ModeFinder finder = new ModeFinder(target, density);
    List<Iterate> maxima = new ArrayList<>();
    List<Mode> modes = new ArrayList<>();
    List<Mode> landmarks = new ArrayList<>();
    int budget = Math.max(LEAST_STARTS, MOST_STARTS / (1 + target.dimension() / 4));
    boolean complete = false;
    for (int start = 0; start < budget && !complete; start++) {
      // Every third start looks for a neighbour of the heaviest mode.
      Mode near = start % 3 == 2 && !modes.isEmpty() ? significant(target, modes).get(0) : null;
      double[] from = near == null ? scatter(target, start, stream) : around(target, near, stream);
      Iterate landmark = start > 0 && from.length > 1 ? finder.settle(from) : null;
      if (landmark != null && landmark.model().undetermined() < 0) {
        landmarks.add(landmark.asMode());
      }
      Iterate maximum = finder.from(landmark == null ? from : landmark.point());
      if (maximum != null) {
        finder.measureFlatAxes(maximum);
        maxima.add(maximum);
        Iterate highest = Collections.max(maxima, Comparator.comparingDouble(Iterate::value));
        if (maximum.model().undetermined() < 0
            && !finder.hasRunAway(maximum, highest)
            && (near == null || !near.holds(maximum.point()))) {
          record(modes, maximum);
        }
      }
      boolean enough = start + 1 >= LEAST_STARTS;
      if (gaussian || (start + 1) % LEAST_STARTS == 0) {
        Propriety.checkDetermined(target, maxima);
      }
      complete =
          !modes.isEmpty()
              && (gaussian
                  || (enough
                      && start >= STARTS_PER_MODE * modes.size()
                      && significant(target, modes).stream().allMatch(mode -> mode.hits() > 1)));
    }
    if (modes.isEmpty()) {
      throw new InferenceException(
          "the equations have no finite value anywhere that was tried; check them, and give each"
              + " flat input a `value` near its expected size");
    }
    List<Mode> significant = significant(target, modes);
    if (!gaussian) {
      Propriety.checkTails(target, significant.get(0));
    }
    Mode heaviest = significant.get(0);
    landmarks.removeIf(
        mark ->
            !(Math.min(mark.logMass() - heaviest.logMass(), mark.value() - heaviest.value())
                > LOG_LIGHT_LANDMARK));

    landmarks.sort(Comparator.comparingDouble(Mode::logMass).reversed());
    return new ModeSearch(target, significant, complete, landmarks);
  }

  /** A power of ten, for a distance whose order of magnitude is unknown. */
  private static double decades(double from, double to, RandomStream stream) {
    return from + (to - from) * stream.uniform();
  }

  /** The stated start; then in turn points close to it, and points spread like the priors. */
  private static double[] scatter(Target target, int start, RandomStream stream) {
    double[] point = new double[target.dimension()];
    Arrays.setAll(point, target::start);
    if (start % 6 == 1 && Vectors.dot(point, point) > 0) {
      // The basin that a stated start points to may be a tiny part of the prior.
      double nearby = FastMath.pow(10, -decades(1, 10, stream));
      Arrays.setAll(point, i -> point[i] + nearby * stream.normal());
      return point;
    }
    double spread = 1 + start / 3 % 3 * SPREAD_STEP;
    // A flat prior has no scale: every other start takes 2 units, and the rest any size.
    double size = FastMath.pow(10, start % 2 == 0 ? 0.3 : decades(-3, 4, stream));
    for (int i = 0; i < point.length && start > 0; i++) {
      CoordinateKind kind = target.kind(i);
      point[i] =
          kind == CoordinateKind.FLAT
              ? point[i] + stream.normal() * size
              : stream.normal() * (kind.isProper() ? spread : 2 * spread);
    }
    return point;
  }

  /** Seen from afar, modes that are close together all lie the same way. */
  private static double[] around(Target target, Mode mode, RandomStream stream) {
    double[] point = mode.point().clone();
    double[] widths = mode.widths();
    double size = FastMath.pow(10, decades(0.5, 7.5, stream));
    for (int i = 0; i < point.length; i++) {
      double most = target.kind(i) == CoordinateKind.FLAT ? Double.MAX_VALUE : WIDEST_SCATTER;
      point[i] += stream.normal() * Math.min(most, size * widths[i]);
    }
    return point;
  }

  private static void record(List<Mode> modes, Iterate maximum) {
    Mode found = maximum.asMode();
    for (int i = 0; i < modes.size(); i++) {
      Mode known = modes.get(i);
      if (known.holds(found.point()) && found.holds(known.point())) {
        Mode higher = found.value() > known.value() ? found : known;
        modes.set(i, new Mode(higher.point(), higher.value(), higher.root(), known.hits() + 1));
        return;
      }
    }
    modes.add(found);
  }

  private static List<Mode> significant(Target target, List<Mode> modes) {
    List<Mode> peaks = new ArrayList<>(modes);
    Mode highest = modes.stream().max(Comparator.comparingDouble(Mode::value)).orElseThrow();
    peaks.removeIf(mode -> isLowPlateau(target, mode, highest));
    double heaviest = peaks.stream().mapToDouble(Mode::logMass).max().orElseThrow();
    return peaks.stream()
        .filter(mode -> mode.logMass() >= heaviest + NEGLIGIBLE)
        .sorted(Comparator.comparingDouble(Mode::logMass).reversed())
        .toList();
  }

  /** One that owes its mass to a flat prior's endless width, which {@link Propriety} lets pass. */
  private static boolean isLowPlateau(Target target, Mode mode, Mode highest) {
    if (mode.value() > highest.value() - Propriety.LOW_PLATEAU
        || mode.logMass() < highest.logMass() + NEGLIGIBLE) {
      return false;
    }
    double[] widths = mode.widths();
    double[] narrow = highest.widths();
    return IntStream.range(0, widths.length)
        .anyMatch(i -> !target.kind(i).isProper() && !(widths[i] < Propriety.FAR * narrow[i]));
  }
}
