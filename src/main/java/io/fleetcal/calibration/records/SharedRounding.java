package io.fleetcal.calibration.records;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.ReadingUncertainty;
import io.fleetcal.calibration.records.Points.Point;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.apache.commons.math3.util.FastMath;

/**
 * Keeps the rounding error that the repeats of a point share from being averaged away.
 *
 * <p>With c from {@link ReadingUncertainty#sharedRounding}, n repeats of variance V have the
 * covariance {@code v I + c 11'}, where {@code v = V - c}. Independent readings of variance {@code
 * w = v + n c} say exactly the same of the instrument. They differ only in the likelihood of their
 * scatter S about their own mean, by {@code S (1/v - 1/w) + (n - 1) log(v/w)} in minus twice its
 * logarithm, and {@link Visit.Scatter} restores that.
 *
 * <p>Points whose reference moves by less than the display can show are repeats too. The movement
 * dithers the rounding as noise does.
 */
final class SharedRounding {
  /**
   * Repeats may flicker between two neighbouring values; the rest is room for their decimal text.
   */
  private static final double NEIGHBOURS = 1.001;

  /** With no noise v is 0, and one flicker would have no likelihood at all. As a share of V. */
  private static final double LEAST_OWN_SHARE = 1e-3;

  private final Instrument instrument;
  private final long time;
  private final Points points;
  private final Map<Point, Double> added = new HashMap<>();
  private double chi2;
  private double logNormaliser;

  SharedRounding(Instrument instrument, long time, Iterable<UsableReading> readings) {
    this.instrument = instrument;
    this.time = time;
    points = new Points(instrument.model());
    for (UsableReading reading : readings) {
      if (applies(reading)) {
        points.accept(reading);
      }
    }
    List<Point> sorted = points.all();
    sorted.sort(Comparator.comparingDouble(Point::mean));
    for (List<Point> near : Points.runs(sorted, SharedRounding::showsTheSame)) {
      Repeats together = repeats(near);
      List<Repeats> apart =
          near.size() == 1
              ? List.of(together)
              : near.stream().map(point -> repeats(List.of(point))).toList();
      boolean isOnePoint =
          together.sharedTotal() > apart.stream().mapToDouble(Repeats::sharedTotal).sum();
      (isOnePoint ? List.of(together) : apart).forEach(this::add);
    }
  }

  /** Whether the noise is too small to dither all of this reading's rounding. */
  static boolean applies(UsableReading reading) {
    return reading.step() > 0
        && ReadingUncertainty.sharedRounding(reading.noiseVariance(), reading.step()) > 0;
  }

  private static boolean showsTheSame(List<Point> run, Point next) {
    double step = run.get(0).first.step();
    return next.first.step() == step && next.mean() - run.get(0).mean() < NEIGHBOURS * step;
  }

  /** Readings that share the variance c, with their scatter S. */
  private record Repeats(List<Point> points, int count, double shared, double squares) {
    /** The sum of the shared part of their covariance matrix. */
    double sharedTotal() {
      return shared * count * count;
    }
  }

  private Repeats repeats(List<Point> near) {
    int count = Points.readings(near);
    double squares = near.stream().mapToDouble(point -> point.squares).sum();
    double dither =
        near.stream().mapToDouble(point -> point.leastNoiseVariance).min().orElseThrow();
    if (near.size() > 1) {
      dither += squaresAboutMean(near, this::expected) / count;
      squares += squaresAboutMean(near, point -> point.mean() - expected(point));
    }
    return new Repeats(
        near, count, ReadingUncertainty.sharedRounding(dither, near.get(0).first.step()), squares);
  }

  /** Only its differences between near points matter, so the priors' means are close enough. */
  private double expected(Point point) {
    double value = point.first.linearise(instrument.model(), instrument.start(), time)[0];
    return Double.isFinite(value) ? value : 0;
  }

  private static double squaresAboutMean(List<Point> near, ToDoubleFunction<Point> value) {
    double mean =
        near.stream().mapToDouble(point -> point.count * value.applyAsDouble(point)).sum()
            / Points.readings(near);
    double squares = 0;
    for (Point point : near) {
      double deviation = value.applyAsDouble(point) - mean;
      squares += point.count * deviation * deviation;
    }
    return squares;
  }

  private void add(Repeats repeats) {
    if (repeats.count == 1) {
      return;
    }
    double others = (repeats.count - 1) * repeats.shared;
    repeats.points.forEach(point -> added.put(point, others));
    double variance =
        repeats.points.stream().mapToDouble(point -> point.sumOfVariances).sum() / repeats.count;
    double own = Math.max(variance - repeats.shared, LEAST_OWN_SHARE * variance);
    double widened = variance + others;
    // A display that flickers has the variance step^2/4, far above v, and that is no conflict.
    double step = repeats.points.get(0).first.step();
    double tested = Math.min(widened, variance + step * step * (1.0 / 4 - 1.0 / 12));
    chi2 += repeats.squares * (1 / tested - 1 / widened);
    logNormaliser +=
        repeats.squares * (1 / own - 1 / tested)
            + (repeats.count - 1) * FastMath.log(own / widened);
  }

  /** The reading with the variance w. */
  UsableReading widened(UsableReading reading) {
    Double others = added.isEmpty() || !applies(reading) ? null : added.get(points.of(reading));
    return others == null
        ? reading
        : reading.withVariance(reading.reading(), reading.variance() + others);
  }

  Visit.Scatter scatter() {
    return new Visit.Scatter(chi2, logNormaliser);
  }
}
