package io.fleetcal.calibration.records;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import org.apache.commons.math3.util.FastMath;
import org.apache.commons.numbers.gamma.RegularizedGamma;

/**
 * Decides which of a visit's points share a noise. Weighting each by its own few readings would
 * trust most those that agree by chance, so they are pooled unless their scatters clearly differ.
 * The noise then either changes steadily along the references, or has a step.
 *
 * <p>These are compared by their deviance, which is minus twice the log likelihood: {@code sum dof
 * log(variance)} over the points, at the best variances.
 */
final class Pooling {
  /** Each of the two tests parts points of equal noise in one visit of 500. */
  private static final double LEVEL = 0.002;

  /**
   * A step is put where it fits best, and must gain this much deviance over a trend to pay for
   * that.
   */
  private static final double PRICE_OF_STEP = 4;

  /** The logarithm of the largest ratio of variances that a trend may span, which is 1e26. */
  private static final double STEEPEST = 60;

  /** They find the slope to 4e-6, far within its uncertainty. */
  private static final int BISECTIONS = 24;

  private Pooling() {}

  /** The parts are in the order of their references. */
  static List<NoisePool> of(List<NoisePool> parts) {
    Sums[] from = new Sums[parts.size() + 1];
    from[parts.size()] = Sums.EMPTY;
    for (int i = parts.size() - 1; i >= 0; i--) {
      from[i] = from[i + 1].plus(parts.get(i));
    }
    Sums all = from[0];
    if (all.count < 2) {
      return List.of(NoisePool.of(parts));
    }
    Trend trend = new Trend(parts, all.dof);
    if (!all.exceedsChance(all.deviance() - all.deviances, all.count - 1)
        && !all.exceedsChance(all.deviance() - trend.deviance(), 1)) {
      return List.of(NoisePool.of(parts));
    }
    int cut = 0;
    double least = Double.POSITIVE_INFINITY;
    Sums before = Sums.EMPTY;
    for (int i = 1; i < parts.size(); i++) {
      before = before.plus(parts.get(i - 1));
      if (before.count > 0 && from[i].count > 0 && before.deviance() + from[i].deviance() < least) {
        least = before.deviance() + from[i].deviance();
        cut = i;
      }
    }
    if (all.count > 2
        && trend.deviance() < least + PRICE_OF_STEP
        && !all.exceedsChance(trend.deviance() - all.deviances, all.count - 2)) {
      return trend.pools();
    }
    List<NoisePool> pools = new ArrayList<>(of(parts.subList(0, cut)));
    pools.addAll(of(parts.subList(cut, parts.size())));
    return pools;
  }

  /** Over the parts that have any scatter. {@code deviances} is with a variance for each. */
  private record Sums(int count, double dof, double squares, double deviances, double reciprocals) {
    static final Sums EMPTY = new Sums(0, 0, 0, 0, 0);

    Sums plus(NoisePool part) {
      double its = part.squaresWithRounding();
      return part.hasScatter()
          ? new Sums(
              count + 1,
              dof + part.dof(),
              squares + its,
              deviances + part.dof() * FastMath.log(its / part.dof()),
              reciprocals + 1 / part.dof())
          : this;
    }

    /** With one variance for all. */
    double deviance() {
      return dof * FastMath.log(squares / dof);
    }

    /**
     * Bartlett's test: the deviance that further parameters gain, over his correction, is
     * chi-squared.
     */
    boolean exceedsChance(double gain, int parameters) {
      double correction = 1 + (reciprocals - 1 / dof) / (3 * (count - 1));
      return gain > 0 && RegularizedGamma.Q.value(parameters / 2.0, gain / correction / 2) < LEVEL;
    }
  }

  /**
   * The variance {@code level exp(slope x)} of greatest likelihood, where x is a part's centred
   * rank.
   */
  private static final class Trend {
    private final List<NoisePool> parts;
    private final double dof;
    private final double[] x;
    private double slope;

    Trend(List<NoisePool> parts, double dof) {
      this.parts = parts;
      this.dof = dof;
      x = new double[parts.size()];
      double centre = sum(i -> parts.get(i).dof() * i) / dof;
      Arrays.setAll(x, i -> (i - centre) / (x.length - 1));
      for (int i = 1; i <= BISECTIONS; i++) {
        slope +=
            Math.copySign(
                Math.scalb(STEEPEST, -i),
                sum(k -> x[k] * levelled(parts.get(k).squaresWithRounding(), k)));
      }
    }

    private double sum(IntToDoubleFunction term) {
      double sum = 0;
      for (int i = 0; i < x.length; i++) {
        sum += parts.get(i).hasScatter() ? term.applyAsDouble(i) : 0;
      }
      return sum;
    }

    private double levelled(double squares, int part) {
      return squares * FastMath.exp(-slope * x[part]);
    }

    double deviance() {
      return dof * FastMath.log(sum(i -> levelled(parts.get(i).squaresWithRounding(), i)) / dof);
    }

    /**
     * Each part gets the degrees of freedom that would leave its log variance as uncertain as the
     * line does.
     */
    List<NoisePool> pools() {
      double level = sum(i -> levelled(parts.get(i).squares(), i)) / dof;
      double spread = sum(i -> parts.get(i).dof() * x[i] * x[i]);
      List<NoisePool> pools = new ArrayList<>();
      for (int i = 0; i < x.length; i++) {
        double effective = 1 / (1 / dof + x[i] * x[i] / spread);
        pools.add(
            new NoisePool(
                parts.get(i).points(), effective * level * FastMath.exp(slope * x[i]), effective));
      }
      return pools;
    }
  }
}
