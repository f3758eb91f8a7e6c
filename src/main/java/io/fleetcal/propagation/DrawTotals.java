package io.fleetcal.propagation;

import io.fleetcal.montecarlo.CrossProducts;
import io.fleetcal.montecarlo.ExactSum;
import io.fleetcal.montecarlo.Summary;
import java.io.Serializable;
import java.util.Arrays;

/** What is kept of some blocks of a group's draws. Any order of combining gives the same bits. */
public final class DrawTotals implements Serializable {
  final Summary[] summaries;
  final CrossProducts between;
  final ExactSum[] sums;

  /** For each row, the first block with an invalid draw: drawn again, it shows the cause. */
  final long[] firstInvalid;

  DrawTotals(Summary[] summaries, int width, int sums) {
    this.summaries = summaries;
    this.between = new CrossProducts(summaries.length, width);
    this.sums = ExactSum.zeros(sums);
    this.firstInvalid = new long[summaries.length];

    Arrays.fill(firstInvalid, Long.MAX_VALUE);
  }

  DrawTotals empty() {
    Summary[] empty = Arrays.stream(summaries).map(Summary::empty).toArray(Summary[]::new);
    return new DrawTotals(empty, empty.length == 0 ? 0 : empty[0].size(), sums.length);
  }

  /** Adds other blocks of the same plan, and returns this. */
  public DrawTotals combine(DrawTotals other) {
    for (int row = 0; row < summaries.length; row++) {
      summaries[row].combine(other.summaries[row]);
      firstInvalid[row] = Math.min(firstInvalid[row], other.firstInvalid[row]);
    }
    between.combine(other.between);
    for (int i = 0; i < sums.length; i++) {
      sums[i].combine(other.sums[i]);
    }
    return this;
  }
}
