package io.fleetcal.calibration.records;

import io.fleetcal.calibration.standards.Certificate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One visit's readings that state no noise, as a mean for each point (Sommer (13)): the mean of n
 * readings with sample variance s^2 has a t distribution, of variance {@code (n - 1)/(n - 3)
 * s^2/n}.
 */
final class TypeAMeans {
  /** With fewer readings that variance is infinite. */
  private static final int FEWEST = 4;

  private record Point(@Nullable Certificate certificate, List<Double> values) {
    static Point of(UsableReading reading, int equationColumns) {
      // Adding 0 makes -0 and 0 one point.
      List<Double> values = new ArrayList<>(List.of(reading.stated() + 0.0));
      Arrays.stream(reading.columns(), 0, equationColumns).forEach(x -> values.add(x + 0.0));
      return new Point(reading.certificate(), values);
    }
  }

  /** Welford's sums, in deviations from the first reading. */
  private static final class Repeats {
    private final UsableReading first;
    private int count;
    private double mean;
    private double squares;

    Repeats(UsableReading first) {
      this.first = first;
    }

    void accept(double reading) {
      double x = reading - first.reading();
      double step = x - mean;
      mean += step / ++count;
      squares += step * (x - mean);
    }

    /** (n - 1)/(n - 3) s^2/n. The resolution stays whole: repeats need not average it away. */
    double variance() {
      return squares / (count - 3) / count + first.variance();
    }

    boolean isUsable() {
      return count >= FEWEST && Double.isFinite(1 / variance() + variance());
    }
  }

  private final int equationColumns;
  private final Map<Point, Repeats> points = new LinkedHashMap<>();

  TypeAMeans(int equationColumns) {
    this.equationColumns = equationColumns;
  }

  void accept(UsableReading reading) {
    points
        .computeIfAbsent(Point.of(reading, equationColumns), point -> new Repeats(reading))
        .accept(reading.reading());
  }

  List<UsableReading> means() {
    List<UsableReading> means = new ArrayList<>();
    for (Repeats repeats : points.values()) {
      UsableReading first = repeats.first;
      if (repeats.isUsable()) {
        means.add(
            new UsableReading(
                first.reading() + repeats.mean,
                repeats.variance(),
                false,
                first.stated(),
                first.certificate(),
                first.columns(),
                first.reproducibility()));
      }
    }
    return means;
  }

  /** Why a reading that was accepted is in no mean, if so. */
  @Nullable Rejection rejection(UsableReading reading) {
    Repeats repeats = Objects.requireNonNull(points.get(Point.of(reading, equationColumns)));
    if (repeats.isUsable()) {
      return null;
    }
    return new Rejection(
        "no_noise",
        repeats.count < FEWEST
            ? "the row has no u, its type no noise, and its point fewer than four readings in this"
                + " visit; give one of the three"
            : "all readings of this point are equal, so they show no noise; give the type a"
                + " resolution or a noise");
  }
}
