package io.fleetcal.inference.sampling;

import io.fleetcal.inference.sampling.ModeFinder.Place;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.random.RandomStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;

/**
 * The modes of a density that matter, heaviest first, found from scattered starts.
 *
 * @param landmarks points scattered along any ridges, by which to tell what a proposal misses
 * @param complete whether each was found twice. By Good and Turing's argument, the modes found only
 *     once are a measure of those not found at all.
 */
record ModeSearch(List<Mode> modes, boolean complete, List<Mode> landmarks) {
  private static final int LEAST_STARTS = 60;
  private static final int MOST_STARTS = 2048;
  private static final double NEGLIGIBLE = FastMath.log(1e-7);

  static ModeSearch of(Target target, RandomStream stream) {
    boolean gaussian = target.isGaussian();
    Target.Density density = target.density();
    ModeFinder climb = new ModeFinder(target, density);
    List<Place> tops = new ArrayList<>();
    List<Mode> modes = new ArrayList<>();
    List<Mode> landmarks = new ArrayList<>();
    int budget = Math.max(LEAST_STARTS, MOST_STARTS / (1 + target.dimension() / 4));
    boolean complete = false;
    for (int start = 0; start < budget && !complete; start++) {
      Mode near = start % 3 == 2 && !modes.isEmpty() ? weighty(target, modes).get(0) : null;
      double[] from = near == null ? scatter(target, start, stream) : around(target, near, stream);
      Place landmark = start > 0 && from.length > 1 ? climb.settle(from) : null;
      if (landmark != null && landmark.model().undetermined() < 0) {
        landmarks.add(landmark.asMode());
      }
      Place top = climb.from(landmark == null ? from : landmark.point());
      if (top != null) {
        climb.measureFlatAxes(top);
        tops.add(top);
        Place highest = Collections.max(tops, Comparator.comparingDouble(Place::value));
        if (top.model().undetermined() < 0
            && !climb.hasRunAway(top, highest)
            && (near == null || !near.holds(top.point()))) {
          record(modes, top);
        }
      }
      boolean enough = start + 1 >= LEAST_STARTS;
      if (gaussian || (start + 1) % LEAST_STARTS == 0) {
        Propriety.checkDetermined(target, tops);
      }
      complete =
          !modes.isEmpty()
              && (gaussian
                  || (enough
                      && start >= 12 * modes.size()
                      && weighty(target, modes).stream().allMatch(mode -> mode.hits() > 1)));
    }
    if (modes.isEmpty()) {
      throw new InferenceException(
          "the equations have no finite value anywhere that was tried; check them, and give each"
              + " flat input a `value` near its expected size");
    }
    List<Mode> weighty = weighty(target, modes);
    if (!gaussian) {
      Propriety.checkTails(target, weighty.get(0));
    }
    Mode heaviest = weighty.get(0);
    landmarks.removeIf(
        mark ->
            !(Math.min(mark.logMass() - heaviest.logMass(), mark.value() - heaviest.value())
                > -10));

    landmarks.sort(Comparator.comparingDouble(Mode::logMass).reversed());
    return new ModeSearch(weighty, complete, landmarks);
  }

  private static double[] scatter(Target target, int start, RandomStream stream) {
    double[] point = new double[target.dimension()];
    Arrays.setAll(point, target::start);
    if (start % 6 == 1 && Vectors.dot(point, point) > 0) {
      // The basin that a stated start points to may be a tiny part of the prior.
      double nearby = FastMath.pow(10, -1 - 9 * stream.uniform());
      Arrays.setAll(point, i -> point[i] + nearby * stream.normal());
      return point;
    }
    double spread = 1 + start / 3 % 3 * 0.6;
    double size = FastMath.pow(10, start % 2 == 0 ? 0.3 : 7 * stream.uniform() - 3);
    for (int i = 0; i < point.length && start > 0; i++) {
      CoordinateKind axis = target.axis(i);
      point[i] =
          axis == CoordinateKind.FLAT
              ? point[i] + stream.normal() * size
              : stream.normal() * (axis.isProper() ? spread : 2 * spread);
    }
    return point;
  }

  /** Seen from afar, modes that are close together all lie the same way. */
  private static double[] around(Target target, Mode mode, RandomStream stream) {
    double[] point = mode.point().clone();
    double[] widths = Mode.widths(mode.root());
    double size = FastMath.pow(10, 0.5 + 7 * stream.uniform());
    for (int i = 0; i < point.length; i++) {
      double most = target.axis(i) == CoordinateKind.FLAT ? Double.MAX_VALUE : 2;
      point[i] += stream.normal() * Math.min(most, size * widths[i]);
    }
    return point;
  }

  private static void record(List<Mode> modes, Place top) {
    Mode found = top.asMode();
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

  private static List<Mode> weighty(Target target, List<Mode> modes) {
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
    double[] widths = Mode.widths(mode.root());
    double[] narrow = Mode.widths(highest.root());
    return IntStream.range(0, widths.length)
        .anyMatch(i -> !target.axis(i).isProper() && !(widths[i] < Propriety.FAR * narrow[i]));
  }
}
