package io.fleetcal.calibration.records;

import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.standards.Certificate;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * One visit's readings, summed for each point: one certificate, reference and set of the equation's
 * columns.
 */
final class Points {
  private record Key(@Nullable Certificate certificate, List<Double> values) {}

  /** The repeats of a point, by Welford's sums in deviations from the first. */
  static final class Point {
    final UsableReading first;
    int count;
    double squares;
    double leastNoiseVariance = Double.POSITIVE_INFINITY;
    double sumOfVariances;
    private double meanDeviation;

    private Point(UsableReading first) {
      this.first = first;
    }

    private void accept(UsableReading reading) {
      double x = reading.reading() - first.reading();
      double step = x - meanDeviation;
      meanDeviation += step / ++count;
      squares += step * (x - meanDeviation);
      leastNoiseVariance = Math.min(leastNoiseVariance, reading.noiseVariance());
      sumOfVariances += reading.variance();
    }

    double mean() {
      return first.reading() + meanDeviation;
    }
  }

  private final int equationColumns;
  private final Map<Key, Point> points = new LinkedHashMap<>();

  Points(CompiledType model) {
    equationColumns = model.equationColumns();
  }

  void accept(UsableReading reading) {
    points.computeIfAbsent(key(reading), key -> new Point(reading)).accept(reading);
  }

  /** Null if no reading of that point was accepted. */
  @Nullable Point of(UsableReading reading) {
    return points.get(key(reading));
  }

  /** In the order of their first readings. */
  List<Point> all() {
    return new ArrayList<>(points.values());
  }

  static int readings(List<Point> points) {
    return points.stream().mapToInt(point -> point.count).sum();
  }

  /** Cuts a sorted list wherever a point does not join the run so far. */
  static List<List<Point>> runs(List<Point> sorted, BiPredicate<List<Point>, Point> joins) {
    List<List<Point>> runs = new ArrayList<>();
    for (Point point : sorted) {
      if (runs.isEmpty() || !joins.test(runs.get(runs.size() - 1), point)) {
        runs.add(new ArrayList<>());
      }
      runs.get(runs.size() - 1).add(point);
    }
    return runs;
  }

  private Key key(UsableReading reading) {
    // Adding 0 makes -0 and 0 one point.
    List<Double> values = new ArrayList<>(1 + equationColumns);
    values.add(reading.stated() + 0.0);
    for (int i = 0; i < equationColumns; i++) {
      values.add(reading.columns()[i] + 0.0);
    }
    return new Key(reading.certificate(), values);
  }
}
