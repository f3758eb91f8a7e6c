package io.fleetcal.montecarlo;

import java.io.Serializable;
import java.util.Arrays;

/** Counts the distances beyond one end of a histogram, in 64 bins to each doubling. */
final class Tail implements Serializable {
  /** Leaves a double's exponent and the first 6 bits of its fraction, which number the bin. */
  private static final int SHIFT = 52 - 6;

  private static final long ONE = Double.doubleToRawLongBits(1);

  private final double unit;
  private long[] counts = {};
  private int size;

  /** Bins are even up to about one unit, and grow from there. */
  Tail(double unit) {
    this.unit = unit;
  }

  void add(double distance) {
    int bin = (int) ((Double.doubleToRawLongBits(1 + Math.max(0, distance) / unit) - ONE) >> SHIFT);
    reach(bin + 1);
    counts[bin]++;
  }

  void combine(Tail other) {
    reach(other.size);
    for (int bin = 0; bin < other.size; bin++) {
      counts[bin] += other.counts[bin];
    }
  }

  private void reach(int bins) {
    if (bins > counts.length) {
      counts = Arrays.copyOf(counts, bins + 256);
    }
    size = Math.max(size, bins);
  }

  int size() {
    return size;
  }

  long count(int bin) {
    return counts[bin];
  }

  /** The distance at a fraction of the way through a bin. */
  double distance(int bin, double fraction) {
    double from = Double.longBitsToDouble(ONE + ((long) bin << SHIFT));
    return (from - 1 + fraction * Math.scalb(1.0, Math.getExponent(from) - 6)) * unit;
  }
}
