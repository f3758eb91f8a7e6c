package io.fleetcal.calibration.tuning;

import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** The sums of one pass, in which several candidates are compared with the first. */
final class Scores implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Each candidate's loss less the first one's, summed over visits. */
  final double[] sums;

  /** The lower triangle of the sums of those differences' products. */
  final double[][] products;

  final SharedErrors[] shared;

  /** For each latent error, the instruments that used it. This and all below are of the first. */
  final Map<Integer, Long> users = new TreeMap<>();

  long records;
  long visits;

  /** The visits that could be tested against a prediction. */
  long tested;

  long conflicts;

  Scores(int candidates, int sharedErrors) {
    sums = new double[candidates];
    products = new double[candidates][];
    Arrays.setAll(products, i -> new double[i + 1]);
    shared = new SharedErrors[candidates];
    Arrays.setAll(shared, i -> new SharedErrors(sharedErrors));
  }

  void addVisit(double[] differences) {
    visits++;
    for (int i = 0; i < sums.length; i++) {
      sums[i] += differences[i];
      Vectors.addScaled(differences[i], differences, products[i], i + 1);
    }
  }

  void combine(Scores other) {
    for (int i = 0; i < sums.length; i++) {
      sums[i] += other.sums[i];
      Dense.addScaled(1, other.products[i], products[i]);
      shared[i].combine(other.shared[i]);
    }
    other.users.forEach((latent, count) -> users.merge(latent, count, Long::sum));
    records += other.records;
    visits += other.visits;
    tested += other.tested;
    conflicts += other.conflicts;
  }

  /** The joint loss of each candidate after the first, less the first one's. Ask once. */
  double[] losses() {
    double first = shared[0].logGain();
    return IntStream.range(1, sums.length)
        .mapToDouble(i -> sums[i] - (shared[i].logGain() - first))
        .toArray();
  }

  /** The sum of products about the means, for two candidates after the first, counted from 0. */
  double comoment(int a, int b) {
    return products[Math.max(a, b) + 1][Math.min(a, b) + 1]
        - sums[a + 1] * sums[b + 1] / (double) Math.max(1, visits);
  }
}
