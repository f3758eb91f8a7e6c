package io.fleetcal.montecarlo;

import static io.fleetcal.numeric.Vectors.ROUNDER;

import org.jspecify.annotations.Nullable;

/** Bins of one width: the fast layout, for draws with no atoms, spikes or very long tails. */
final class EvenBins extends Histogram {
  /** The cells in which the pilot is checked for crowding: about 32 of its draws to each. */
  private static final int CELLS = 32;

  /** How much denser than on average the draws may be where an interval can end. */
  private static final double CROWDED = 2.5;

  /** Fewer draws cannot show whether they crowd. */
  private static final int LEAST_PILOT = 256;

  /** The bins, a power of two in number, are one scale wide; this one is about the centre. */
  private final int offset;

  private EvenBins(double centre, double width, int offset, int bins) {
    super(
        centre,
        width,
        centre - (offset + 0.5) * width,
        centre + (bins - offset - 0.5) * width,
        bins,
        new Tail(width),
        new Tail(width));
    this.offset = offset;
  }

  static @Nullable Histogram ifSuited(double[] pilot, int n, double coverage) {
    double min = pilot[0];
    double max = min;
    int ties = 0;
    for (int i = 1; i < n; i++) {
      double value = pilot[i];
      if (value <= min || value >= max || value == pilot[i - 1]) {
        ties += value == min || value == max || value == pilot[i - 1] ? 1 : 0;
        min = Math.min(min, value);
        max = Math.max(max, value);
      }
    }
    // A higher coverage ends where draws are sparser, in a longer range, and needs more bins.
    int bins = coverage <= 0.95 ? 4096 : 16384;
    // The pilot's extremes fall just outside, where the least and greatest draw are tracked.
    double width = (max - min) / (bins + 4);
    boolean isResolved = width > 2 * Math.ulp(Math.abs(min) + Math.abs(max)) && width > 1e-300;
    if (n < LEAST_PILOT || ties > 0 || !isResolved || Double.isInfinite(width)) {
      return null;
    }
    int[] cells = new int[CELLS + 1];
    double perCell = CELLS / (max - min);
    for (int i = 0; i < n; i++) {
      cells[(int) ((pilot[i] - min) * perCell)]++;
    }
    // An interval can end among the outer 1 - coverage of the draws; a fifth is added for noise.
    double ends = Math.max(0.05, 1.2 * (1 - coverage)) * n;
    int before = 0;
    int middle = 0;
    for (int cell = 0; cell < CELLS; cell++) {
      boolean mayHoldAnEnd = before < ends || before + cells[cell] > n - ends;
      if (cells[cell] > (mayHoldAnEnd ? CROWDED * n / CELLS : n / 3.0)) {
        return null;
      }
      middle = before <= n / 2 ? cell : middle;
      before += cells[cell];
    }
    int offset = middle * (bins / CELLS) + bins / CELLS / 2;
    return new EvenBins(min + (offset + 2) * width, width, offset, bins);
  }

  @Override
  Histogram empty() {
    return new EvenBins(centre, scale, offset, counts.length);
  }

  @Override
  void accept(double[] values, double[] deviations, int n) {
    for (int i = untilOutside(deviations, 0, n); i < n; i = untilOutside(deviations, i + 1, n)) {
      outside(values[i], deviations[i] < 0);
    }
  }

  /** Counts up to the first draw that has no bin, so that the loop holds no call. */
  private int untilOutside(double[] deviations, int from, int n) {
    long[] bins = counts;
    long first = Double.doubleToRawLongBits(ROUNDER) - offset;
    int last = bins.length - 1;
    for (int i = from; i < n; i++) {
      long bin = Double.doubleToRawLongBits(deviations[i] + ROUNDER) - first;
      if ((bin & ~(long) last) != 0) {
        return i;
      }
      bins[(int) bin & last]++;
    }
    return n;
  }

  @Override
  double value(int bin, double fraction) {
    return centre + (bin - offset - 0.5 + fraction) * scale;
  }
}
