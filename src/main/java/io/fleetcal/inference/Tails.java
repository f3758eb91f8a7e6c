package io.fleetcal.inference;

import io.fleetcal.inference.sampling.Chain;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;

/** Tells from draws whether a posterior has a mean and a variance, by Hill's estimator. */
final class Tails {
  private static final int FEW = 10_000;
  private static final int MANY = 100_000;

  /** Midway, in standard errors, between what a t with 2 dof gives and what one with 3 does. */
  private static final double NO_VARIANCE = 2.35;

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
        boolean isLight = !(index < (size == FEW ? 3.3 : NO_VARIANCE));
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
    return hill(distances, Math.max(50, draws.length / 1000)) > 5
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
