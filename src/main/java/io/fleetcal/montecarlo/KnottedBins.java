package io.fleetcal.montecarlo;

import io.fleetcal.numeric.Vectors;
import java.util.Arrays;

/**
 * Bins between knots at the pilot's quantiles, so that they are fine wherever the draws crowd. A
 * draw equal to a knot has a bin of its own, and each bin keeps its least and greatest draw, so an
 * atom is placed exactly.
 */
final class KnottedBins extends Histogram {
  /** A power of two, for the binary search; 8 draws of the pilot to each on average. */
  private static final int KNOTS = 128;

  /** The knots in each of the two stretches where an interval can end. */
  private static final int AT_END = 48;

  /** The bins between two knots. One more, after them, is for the upper knot itself. */
  private final int parts;

  /** Padded with infinity, so that the search takes a fixed number of steps. */
  private final double[] knots;

  private final double[] perPart;
  private final double[] least;
  private final double[] greatest;
  private final int last;

  private KnottedBins(double centre, double scale, double[] knots, int last, int parts) {
    super(
        centre,
        scale,
        knots[0],
        knots[last],
        1 + last * (parts + 1),
        tail(knots, 0, Math.min(1, last)),
        tail(knots, Math.max(0, last - 1), last));
    this.knots = knots;
    this.last = last;
    this.parts = parts;
    this.perPart = new double[last];
    // Less 0.6, so that a draw just below the upper knot still rounds to the last part.
    Arrays.setAll(
        perPart, i -> Math.min(Double.MAX_VALUE, (parts - 0.6) / (knots[i + 1] - knots[i])));
    this.least = new double[counts.length];
    this.greatest = new double[counts.length];
    Arrays.fill(least, Double.POSITIVE_INFINITY);
    Arrays.fill(greatest, Double.NEGATIVE_INFINITY);
  }

  private static Tail tail(double[] knots, int from, int to) {
    double gap = Math.max((knots[to] - knots[from]) / 1024, Math.ulp(knots[from]));
    return new Tail(Math.max(1e-300, Math.min(1e300, gap)));
  }

  /** Sorts the pilot. */
  static Histogram of(double[] pilot, double coverage) {
    Arrays.sort(pilot);
    int n = pilot.length;
    double[] knots = new double[KNOTS];
    Arrays.fill(knots, Double.POSITIVE_INFINITY);
    // The share at each side where an interval can end, with a fifth added for noise. At most it
    // is AT_END/KNOTS, where the knots are even.
    double end = Math.min(0.375, Math.max(0.045, 1.2 * (1 - coverage)));
    int last = -1;
    for (int i = 0; i < KNOTS; i++) {
      int fromEnd = Math.min(i, KNOTS - 1 - i);
      double share =
          fromEnd <= AT_END
              ? end * fromEnd / AT_END
              : end + (0.5 - end) * (fromEnd - AT_END) / (KNOTS / 2.0 - AT_END);
      double knot = pilot[(int) Math.round((n - 1) * (i == fromEnd ? share : 1 - share))] + 0.0;
      if (last < 0 || knot > knots[last]) {
        knots[++last] = knot;
      }
    }
    double spread = pilot[n - 1 - n / 10] - pilot[n / 10];
    double scale = spread > 0 ? spread : pilot[n - 1] - pilot[0];
    return new KnottedBins(
        pilot[n / 2],
        scale > 1e-300 && scale < 1e300 ? scale : 1,
        knots,
        last,
        coverage <= 0.95 ? 31 : 63);
  }

  @Override
  Histogram empty() {
    return new KnottedBins(centre, scale, knots, last, parts);
  }

  @Override
  void accept(double[] values, double[] deviations, int n) {
    int[] cells = new int[n];
    for (int step = KNOTS / 2; step > 0; step >>= 1) {
      narrow(cells, step, values, n);
    }
    for (int i = 0; i < n; i++) {
      double value = values[i];
      if (!(value >= start && value <= end)) {
        outside(value, value < start);
        continue;
      }
      int bin = value == start ? 0 : bin(cells[i], value);
      counts[bin]++;
      if (value < least[bin] || value > greatest[bin]) {
        widen(bin, value + 0.0, value + 0.0);
      }
    }
  }

  /** One step of a binary search for the last knot below each value; the searches overlap. */
  private void narrow(int[] cells, int step, double[] values, int n) {
    double[] edges = knots;
    for (int i = 0; i < n; i++) {
      // The sign bit in place of a branch, which would be mispredicted half the time.
      long sign = Double.doubleToRawLongBits(edges[cells[i] + step] - values[i]) >> 63;
      cells[i] += step & (int) sign;
    }
  }

  private int bin(int cell, double value) {
    double place = (value - knots[cell]) * perPart[cell];
    int part = (int) Double.doubleToRawLongBits(place + Vectors.ROUNDER);
    return 1 + cell * (parts + 1) + (value == knots[cell + 1] ? parts : part);
  }

  private void widen(int bin, double low, double high) {
    least[bin] = Math.min(least[bin], low);
    greatest[bin] = Math.max(greatest[bin], high);
    min = Math.min(min, low);
    max = Math.max(max, high);
  }

  @Override
  double value(int bin, double fraction) {
    return least[bin] + fraction * (greatest[bin] - least[bin]);
  }

  @Override
  void combine(Histogram other) {
    super.combine(other);
    KnottedBins knotted = (KnottedBins) other;
    for (int bin = 0; bin < counts.length; bin++) {
      widen(bin, knotted.least[bin], knotted.greatest[bin]);
    }
  }
}
