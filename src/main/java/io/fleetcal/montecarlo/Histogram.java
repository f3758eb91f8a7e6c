package io.fleetcal.montecarlo;

import io.fleetcal.numeric.Vectors;
import java.io.Serializable;
import java.util.Arrays;

/**
 * Counts of one quantity's draws, in bins laid out from a pilot block. Histograms of one pilot
 * merge exactly. The bins are fine enough that a quantile read from them is off by under a tenth of
 * its Monte Carlo error.
 */
abstract sealed class Histogram implements Serializable permits EvenBins, KnottedBins {
  /** Moments are summed as (draw - centre) / scale, which keeps their digits and their range. */
  final double centre;

  final double scale;
  final double start;
  final double end;
  final long[] counts;
  final Tail below;
  final Tail above;
  double min = Double.POSITIVE_INFINITY;
  double max = Double.NEGATIVE_INFINITY;

  Histogram(
      double centre, double scale, double start, double end, int bins, Tail below, Tail above) {
    this.centre = centre;
    this.scale = scale;
    this.start = start;
    this.end = end;
    this.counts = new long[bins];
    this.below = below;
    this.above = above;
  }

  /** Empty bins that suit the first n values of the pilot. */
  static Histogram suitedTo(double[] pilot, int n, double coverage) {
    if (n > 0 && Double.isFinite(Vectors.sum(pilot, n))) {
      Histogram even = EvenBins.ifSuited(pilot, n, coverage);
      return even != null ? even : KnottedBins.of(Arrays.copyOf(pilot, n), coverage);
    }
    double[] finite = Arrays.stream(pilot, 0, n).filter(Double::isFinite).toArray();
    return KnottedBins.of(finite.length == 0 ? new double[1] : finite, coverage);
  }

  /** The same bins with no draws. */
  abstract Histogram empty();

  /** Counts the values that are not NaN; their scaled deviations are given too. */
  abstract void accept(double[] values, double[] deviations, int n);

  /** The value at a fraction of the way through the draws of a bin. */
  abstract double value(int bin, double fraction);

  /** Counts a value beyond the start or the end. */
  final void outside(double value, boolean isBelow) {
    if (!Double.isNaN(value)) {
      (isBelow ? below : above).add(isBelow ? start - value : value - end);
      min = Math.min(min, value);
      max = Math.max(max, value);
    }
  }

  void combine(Histogram other) {
    for (int bin = 0; bin < counts.length; bin++) {
      counts[bin] += other.counts[bin];
    }
    below.combine(other.below);
    above.combine(other.above);
    min = Math.min(min, other.min);
    max = Math.max(max, other.max);
  }
}
