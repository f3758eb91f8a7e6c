package io.fleetcal.inference;

import io.fleetcal.inference.sampling.Chain;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;

/**
 * Tells from draws whether a posterior has a mean and a variance, by Hill's estimator of the tail
 * index: k / Σ log(x_i / x_0), over the k distances x_i from the median that exceed the next, x_0.
 * Moments of that order and above do not exist.
 */
final class Tails {

  /** Gives an index to 14 %. */
  private static final int LEAST_TAIL_DRAWS = 50;

  /** An index this high in the farthest thousandth of the draws is no heavy tail. */
  private static final double LIGHT = 5;

  /** An index so far above 2 that few draws settle it. */
  private static final double CLEAR_VARIANCE = 3.3;

  private static final int FEW = 10_000;
  private static final int MANY = 100_000;

  /** Midway, in standard errors, between what a t with 2 dof gives and what one with 3 does. */
  private static final double NO_VARIANCE = 2.35;

  /** Likewise between 1 dof and 2. */
  private static final double NO_MEAN = 1.4;

  private Tails() {}

  /** Replaces each order of 2 or less, which is the prior's, by the posterior's. */
  static void measure(JointPrior prior, Chain chain, double[] orders) {
    for (int size = FEW; size <= MANY; size *= 10) {
      int[] doubtful = IntStream.range(0, orders.length).filter(i -> orders[i] <= 2).toArray();
      if (doubtful.length == 0) {
        return;
      }
      double[][] draws = new double[doubtful.length][size];
      double[] values = new double[orders.length];
      for (int i = 0; i < size; i++) {
        prior.values(chain.next(), values);
        for (int j = 0; j < doubtful.length; j++) {
          draws[j][i] = values[doubtful[j]];
        }
      }
      for (int j = 0; j < doubtful.length; j++) {
        double index = index(draws[j]);
        boolean isLight = !(index < (size == FEW ? CLEAR_VARIANCE : NO_VARIANCE));
        orders[doubtful[j]] = isLight ? Double.POSITIVE_INFINITY : index < NO_MEAN ? 1 : 2;
      }
    }
  }

  /** A small far mode looks like a heavy tail at one depth, and not at two. */
  private static double index(double[] draws) {
    Arrays.sort(draws);
    double median = draws[draws.length / 2];
    double[] distances = Arrays.stream(draws).map(x -> Math.abs(x - median)).sorted().toArray();
    double shallow = hill(distances, draws.length / 100);
    return hill(distances, Math.max(LEAST_TAIL_DRAWS, draws.length / 1000)) > LIGHT
        ? Double.POSITIVE_INFINITY
        : shallow;
  }

  private static double hill(double[] sorted, int count) {
    double sum = 0;
    for (int i = sorted.length - count; i < sorted.length; i++) {
      sum += FastMath.log(sorted[i] / sorted[sorted.length - count - 1]);
    }
    return count / sum;
  }
}
