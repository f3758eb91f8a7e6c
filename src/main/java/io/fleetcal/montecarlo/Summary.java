package io.fleetcal.montecarlo;

import io.fleetcal.conformity.Limits;
import io.fleetcal.numeric.Vectors;
import java.io.Serializable;
import java.util.Arrays;
import java.util.function.LongConsumer;

/**
 * What is kept of the draws of some quantities: moments, histograms, and counts within limits. Its
 * size does not grow with the draws. Summaries that descend from one pilot merge exactly, so the
 * same blocks give the same bits however they were shared out.
 *
 * <p>With d = (draw − centre)/scale, a covariance is (Σ d d′ − n mean(d) mean(d′))/(n − 1) times
 * the scales (JCGM 101 7.6). The centre is near the mean, so little cancels.
 */
public final class Summary implements Serializable {
  private final Histogram[] histograms;
  private final Limits[] limits;
  private final long[] within;
  private final ExactSum[] sums;

  /** The lower triangle, row by row. */
  private final ExactSum[] products;

  private long draws;
  private long invalid;

  /** The sum of a block's deviations, and that of their squares. */
  private record Moments(double sum, double squares) {
    /** In one pass, and each in four strands, since one would wait on every addition. */
    static Moments of(double[] d, int n) {
      double s0 = 0;
      double s1 = 0;
      double s2 = 0;
      double s3 = 0;
      double q0 = 0;
      double q1 = 0;
      double q2 = 0;
      double q3 = 0;
      int i = 0;
      for (; i < n - 3; i += 4) {
        s0 += d[i];
        s1 += d[i + 1];
        s2 += d[i + 2];
        s3 += d[i + 3];
        q0 += d[i] * d[i];
        q1 += d[i + 1] * d[i + 1];
        q2 += d[i + 2] * d[i + 2];
        q3 += d[i + 3] * d[i + 3];
      }
      for (; i < n; i++) {
        s0 += d[i];
        q0 += d[i] * d[i];
      }
      return new Moments((s0 + s1) + (s2 + s3), (q0 + q1) + (q2 + q3));
    }
  }

  private Summary(Histogram[] histograms, Limits[] limits) {
    int n = histograms.length;
    this.histograms = histograms;
    this.limits = limits;
    this.within = new long[n];
    this.sums = ExactSum.zeros(n);
    this.products = ExactSum.zeros(n * (n + 1) / 2);
  }

  /**
   * An empty summary, with bins that suit a pilot block. The pilot is not counted; it is usually
   * the first block, which the caller then accepts like any other.
   *
   * @param pilot {@code pilot[q][i]} is draw i of quantity q
   * @param limits for each quantity its lower and upper limit, which may be infinite
   */
  public static Summary suitedTo(double[][] pilot, int n, double coverage, Limits[] limits) {
    Histogram[] histograms = new Histogram[pilot.length];
    Arrays.setAll(histograms, q -> Histogram.suitedTo(pilot[q], n, coverage));
    return new Summary(histograms, limits);
  }

  /**
   * Summarises all the blocks of a run on one thread. The first block is the pilot.
   *
   * @param values where {@code draw} leaves the block whose number it is given
   * @param onInvalid is told the number of each block that had an invalid draw
   */
  public static Summary of(
      long draws,
      double[][] values,
      double coverage,
      Limits[] limits,
      LongConsumer draw,
      LongConsumer onInvalid) {
    double[][] deviations = new double[values.length][Blocks.SIZE];
    draw.accept(0);
    Summary summary = suitedTo(values, Blocks.size(0, draws), coverage, limits);
    for (long block = 0; block < Blocks.count(draws); block++) {
      if (block > 0) {
        draw.accept(block);
      }
      long invalidBefore = summary.invalid;
      summary.accept(values, deviations, Blocks.size(block, draws));
      if (summary.invalid > invalidBefore) {
        onInvalid.accept(block);
      }
    }
    return summary;
  }

  /** For quantities with no limits. */
  public static Summary of(long draws, double[][] values, double coverage, LongConsumer draw) {
    Limits[] limits = new Limits[values.length];
    Arrays.fill(limits, Limits.NONE);
    return of(draws, values, coverage, limits, draw, block -> {});
  }

  /** A summary with the same bins and no draws. */
  public Summary empty() {
    Histogram[] copies = new Histogram[histograms.length];
    Arrays.setAll(copies, q -> histograms[q].empty());
    return new Summary(copies, limits);
  }

  /**
   * Adds a block. A draw in which any quantity is not finite is counted as invalid and left out,
   * and all its values are set to NaN.
   *
   * @param deviations working space of the same shape, which {@link CrossProducts} can then take
   */
  public void accept(double[][] values, double[][] deviations, int n) {
    int size = histograms.length;
    Moments[] moments = new Moments[size];
    double all = 0;
    for (int q = 0; q < size; q++) {
      deviate(values[q], histograms[q].centre, 1 / histograms[q].scale, deviations[q], n);
      moments[q] = Moments.of(deviations[q], n);
      all += moments[q].sum;
    }
    int lost = Double.isFinite(all) ? 0 : markInvalid(values, deviations, n);
    draws += n - lost;
    invalid += lost;
    for (int q = 0; q < size; q++) {
      histograms[q].accept(values[q], deviations[q], n);
      within[q] += limits[q].binds() ? limits[q].countWithin(values[q], n) : n - lost;
      for (int i = 0; lost > 0 && i < n; i++) {
        deviations[q][i] = Double.isNaN(values[q][i]) ? 0 : deviations[q][i];
      }
      Moments valid = lost > 0 ? Moments.of(deviations[q], n) : moments[q];
      sums[q].add(valid.sum);
      products[place(q, q)].add(valid.squares);
      for (int other = 0; other < q; other++) {
        products[place(q, other)].add(Vectors.dot(deviations[q], deviations[other], n));
      }
    }
  }

  private static void deviate(double[] values, double centre, double factor, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = (values[i] - centre) * factor;
    }
  }

  private int markInvalid(double[][] values, double[][] deviations, int n) {
    int lost = 0;
    for (int i = 0; i < n; i++) {
      boolean isValid = true;
      for (int q = 0; q < histograms.length; q++) {
        isValid &= Double.isFinite(values[q][i]);
      }
      for (int q = 0; !isValid && q < histograms.length; q++) {
        values[q][i] = Double.NaN;
        deviations[q][i] = Double.NaN;
      }
      lost += isValid ? 0 : 1;
    }
    return lost;
  }

  /** Adds the draws of a summary of the same pilot, and returns this. */
  public Summary combine(Summary other) {
    draws += other.draws;
    invalid += other.invalid;
    for (int q = 0; q < histograms.length; q++) {
      histograms[q].combine(other.histograms[q]);
      within[q] += other.within[q];
      sums[q].combine(other.sums[q]);
    }
    for (int i = 0; i < products.length; i++) {
      products[i].combine(other.products[i]);
    }
    return this;
  }

  /** The number of quantities. */
  public int size() {
    return histograms.length;
  }

  /** The valid draws. */
  public long draws() {
    return draws;
  }

  public long invalidDraws() {
    return invalid;
  }

  public double mean(int q) {
    return histograms[q].centre + meanDeviation(q) * histograms[q].scale;
  }

  /** The standard deviation (JCGM 101 7.6). */
  public double u(int q) {
    return Math.sqrt(Math.max(0, scaledCovariance(q, q))) * histograms[q].scale;
  }

  public double covariance(int a, int b) {
    return scaledCovariance(a, b) * histograms[a].scale * histograms[b].scale;
  }

  /** NaN if either u is 0. */
  public double correlation(int a, int b) {
    return correlation(scaledCovariance(a, b), this, a, this, b);
  }

  static double correlation(double scaledCovariance, Summary first, int a, Summary second, int b) {
    double norm =
        Math.sqrt(first.scaledCovariance(a, a)) * Math.sqrt(second.scaledCovariance(b, b));
    return norm > 0 ? Math.max(-1, Math.min(1, scaledCovariance / norm)) : Double.NaN;
  }

  /** The share of the valid draws within the limits, ends included. */
  public double shareWithin(int q) {
    return (double) within[q] / draws;
  }

  /** The quantiles, intervals and density; it takes some microseconds to make, so keep it. */
  public Quantiles quantiles(int q) {
    return quantiles(q, Sampling.RANDOM);
  }

  /** The same, with the intervals read as suits the sampling. */
  public Quantiles quantiles(int q, Sampling sampling) {
    return new Quantiles(histograms[q], sampling);
  }

  /** The unit of the deviations. */
  double scale(int q) {
    return histograms[q].scale;
  }

  double meanDeviation(int q) {
    return sums[q].value() / draws;
  }

  private double scaledCovariance(int a, int b) {
    double sum = products[place(Math.max(a, b), Math.min(a, b))].value();
    return (sum - draws * meanDeviation(a) * meanDeviation(b)) / (draws - 1);
  }

  private static int place(int row, int column) {
    return row * (row + 1) / 2 + column;
  }
}
