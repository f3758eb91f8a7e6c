package io.fleetcal.montecarlo;

import io.fleetcal.numeric.Vectors;
import java.io.Serializable;
import java.util.BitSet;

/** The correlations between several rows, each of which has its own {@link Summary}. */
public final class CrossProducts implements Serializable {
  private final int rows;
  private final int width;

  /**
   * There may be millions of sums, so each is two integers and no {@link ExactSum}: 62 bits in
   * units of 2^-40, and the rest. Integers add alike in any order too.
   */
  private final long[] low;

  private final long[] high;

  /** The sums that met a term too large to hold, as tails with no variance give. */
  private final BitSet lost = new BitSet();

  /** For rows of {@code width} quantities each. */
  public CrossProducts(int rows, int width) {
    this.rows = rows;
    this.width = width;
    this.low = new long[rows * (rows - 1) / 2 * width * width];
    this.high = new long[low.length];
  }

  /** Adds a block, as the deviations that each row's summary left when it accepted it. */
  public void accept(double[][][] deviations, int n) {
    int place = 0;
    for (int later = 1; later < rows; later++) {
      for (int earlier = 0; earlier < later; earlier++) {
        for (int a = 0; a < width; a++) {
          for (int b = 0; b < width; b++) {
            add(place++, Vectors.dot(deviations[earlier][a], deviations[later][b], n));
          }
        }
      }
    }
  }

  private void add(int place, double term) {
    if (Math.abs(term) < 0x1p55) {
      double upper = Math.floor(term * 0x1p-22);
      // For a small negative term the subtraction rounds, but always alike.
      add(place, (long) upper, (long) ((term - upper * 0x1p22) * 0x1p40));
    } else {
      lost.set(place);
    }
  }

  private void add(int place, long upper, long lower) {
    long sum = low[place] + lower;
    high[place] += upper + (sum >>> 62);
    low[place] = sum & ((1L << 62) - 1);
  }

  public void combine(CrossProducts other) {
    for (int place = 0; place < low.length; place++) {
      add(place, other.high[place], other.low[place]);
    }
    lost.or(other.lost);
  }

  /** Of quantity a in an earlier row and b in a later one; NaN if either u is 0. */
  public double correlation(Summary[] summaries, int earlier, int a, int later, int b) {
    Summary first = summaries[earlier];
    Summary second = summaries[later];
    int place = ((later * (later - 1) / 2 + earlier) * width + a) * width + b;
    double sum =
        lost.get(place)
            ? Double.NaN
            : (double) high[place] * 0x1p22 + (double) low[place] * 0x1p-40;
    // An invalid draw adds nothing to the sum.
    double draws = Math.min(first.draws(), second.draws());
    double covariance =
        (sum - draws * first.meanDeviation(a) * second.meanDeviation(b)) / (draws - 1);
    return Summary.correlation(covariance, first, a, second, b);
  }
}
