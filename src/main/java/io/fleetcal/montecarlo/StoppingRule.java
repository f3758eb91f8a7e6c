package io.fleetcal.montecarlo;

import io.fleetcal.distribution.Distribution;
import io.fleetcal.distribution.Readings;
import io.fleetcal.montecarlo.Quantiles.Interval;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;

/**
 * How many draws make the results stable to some digits of u, by Stein's two-stage rule: the
 * scatter of a first few batches fixes the total once. The rule of JCGM 101 7.9 looks again after
 * each batch, and so stops whenever the scatter happens to be low.
 *
 * <p>The batches needed are (t s/δ)², where s is the largest sd of a result between batches, δ the
 * {@link #tolerance}, and t a quantile of Student's t.
 */
public final class StoppingRule {
  /** The first stage: 9 dof keep t near the normal's quantile. */
  public static final int BATCHES = 10;

  /** For 99.5 %, since six results of each quantity must hold at once. */
  private static final double T = Distribution.studentT(0, 1, BATCHES - 1).quantile(0.9975);

  /** In order: the mean, u, and the ends of the shortest and of the symmetric interval. */
  private static final int RESULTS = 6;

  private final double coverage;
  private final long batchBlocks;
  private final double[][][] results;
  private int batches;

  public StoppingRule(int quantities, double coverage, long batchBlocks) {
    this.batchBlocks = batchBlocks;
    this.coverage = coverage;
    this.results = new double[quantities][RESULTS][BATCHES];
  }

  /**
   * The blocks in one batch (JCGM 101 7.9.4). Batches shrink to fit into the most draws allowed, as
   * long as 100 draws of each lie outside the interval.
   */
  public static long batchBlocks(double coverage, long mostDraws) {
    long least = Blocks.count((long) (100 / (1 - coverage)));
    return Math.max(least, Math.min(Blocks.count(10_000), mostDraws / Blocks.SIZE / BATCHES));
  }

  /** Half a unit in the last of the digits of u that matter (JCGM 101 7.9.2). */
  public static double tolerance(double u, int digits) {
    if (!(u > 0 && u < Double.POSITIVE_INFINITY)) {
      return 0;
    }
    BigDecimal rounded = new BigDecimal(u, new MathContext(digits));
    return BigDecimal.valueOf(5, rounded.scale() - rounded.precision() + digits + 1).doubleValue();
  }

  /** Takes one of the {@link #BATCHES} batches. */
  public void accept(Summary batch) {
    for (int q = 0; q < results.length; q++) {
      Quantiles quantiles = batch.quantiles(q);
      Interval shortest = quantiles.shortest(coverage);
      Interval symmetric = quantiles.symmetric(coverage);
      double[] values = {
        batch.mean(q),
        batch.u(q),
        shortest.low(),
        shortest.high(),
        symmetric.low(),
        symmetric.high()
      };
      for (int i = 0; i < RESULTS; i++) {
        results[q][i][batches] = values[i];
      }
    }
    batches++;
  }

  /** The draws that a quantity needs in all. With no variance, its interval stands in for u. */
  public double draws(int q, int digits, boolean hasVariance) {
    double[][] own = results[q];
    double u =
        hasVariance ? Readings.mean(own[1]) : (Readings.mean(own[5]) - Readings.mean(own[4])) / 4;
    double scatter =
        Arrays.stream(own, hasVariance ? 0 : 2, RESULTS)
                .mapToDouble(Readings::spread)
                .max()
                .orElse(0)
            / Math.sqrt(BATCHES - 1);
    double ratio = u > 0 && scatter > 0 ? T * scatter / tolerance(u, digits) : 0;
    return Math.max(BATCHES, Math.ceil(ratio * ratio)) * batchBlocks * Blocks.SIZE;
  }
}
