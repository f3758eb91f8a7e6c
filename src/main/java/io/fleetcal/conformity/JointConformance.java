package io.fleetcal.conformity;

import io.fleetcal.numeric.NormalTable;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.primes.Primes;
import org.apache.commons.numbers.gamma.InverseErfc;

/**
 * The probability that several quantities all lie within their limits, when they are jointly
 * normal.
 *
 * <p>The ways to fail, one for each limit, are taken from the likeliest on: P(failure) = Σ P(F_i) ·
 * P(no F_j for j < i | F_i). Each P(F_i) is given, so only the conditional factor is approximate.
 * It comes from separating the variables (Genz 1992, J. Comput. Graph. Stat. 1, 141) on fixed
 * nodes, so the same input gives the same bits. The error is under 1 % of the probability of
 * failure with up to some 20 independent errors, and can reach 3 % with 50.
 */
public final class JointConformance {
  /** A failure less likely than this is simply added to the others, which errs on the safe side. */
  private static final double NEGLIGIBLE = 1e-6;

  /** What is left of a unit vector, under this length, is rounding. */
  private static final double DEPENDENT = 1e-6;

  // The midpoint rule is enough for one variable; several need a lattice of more nodes.
  private static final int NODES_OF_LINE = 32;
  private static final int NODES_OF_LATTICE = 256;

  /**
   * The lattice's steps come round again after so many variables: ten times a type's parameters.
   */
  private static final int MOST_VARIABLES = 500;

  /** Multiples of the primes' roots, modulo 1, fill the unit cube evenly (Richtmyer's lattice). */
  private static final double[] LATTICE_STEPS =
      IntStream.iterate(2, prime -> Primes.nextPrime(prime + 1))
          .limit(MOST_VARIABLES)
          .mapToDouble(Math::sqrt)
          .toArray();

  /** The failure that {@code sign · loadings′z} exceeds its quantile, for unit normals z. */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  private record Failure(double probability, double[] loadings, int sign) {}

  private final List<Failure> failures = new ArrayList<>(2);
  private double sum;
  private double worst;

  /**
   * Adds a quantity.
   *
   * @param loadings its sd from each of some unit normals that all the quantities share
   * @param below the probability that it is under its lower limit, and {@code above} likewise
   */
  public void add(double[] loadings, double below, double above) {
    sum += below + above;
    worst = Math.max(worst, below + above);
    if (below > NEGLIGIBLE) {
      failures.add(new Failure(below, loadings, -1));
    }
    if (above > NEGLIGIBLE) {
      failures.add(new Failure(above, loadings, 1));
    }
  }

  /** No more than the worst quantity's own probability. */
  public double upperBound() {
    return Math.max(0, 1 - worst);
  }

  /** Bonferroni's inequality. */
  public double lowerBound() {
    return Math.max(0, 1 - sum);
  }

  public double probability() {
    if (!(upperBound() - lowerBound() > NEGLIGIBLE)) {
      return lowerBound();
    }
    failures.sort(Comparator.comparingDouble(failure -> -failure.probability));
    double[] thresholds =
        failures.stream().mapToDouble(failure -> -quantile(failure.probability)).toArray();
    double failing = sum;
    for (int i = 1; i < thresholds.length; i++) {
      failing -= failures.get(i).probability * (1 - aloneGiven(i, thresholds));
    }
    return Math.max(lowerBound(), Math.min(upperBound(), 1 - failing));
  }

  /**
   * Each node needs one, and in the tails this is many times as fast as {@code Gaussian.quantile}.
   */
  private static double quantile(double p) {
    return -Math.sqrt(2) * InverseErfc.value(2 * Math.min(1, p));
  }

  /** P(no earlier failure | this one). */
  private double aloneGiven(int last, double[] thresholds) {
    // Gram-Schmidt, with the given failure first. Each earlier one then bounds one new variable.
    List<double[]> basis = new ArrayList<>();
    double[][] rows = new double[last][];
    coordinates(failures.get(last), basis);
    Arrays.setAll(rows, j -> coordinates(failures.get(j), basis));
    double given = failures.get(last).probability;
    int rank = basis.size();
    int nodes = rank == 1 ? 1 : rank == 2 ? NODES_OF_LINE : NODES_OF_LATTICE;
    double[] z = new double[rank];
    double total = 0;
    for (int node = 0; node < nodes; node++) {
      double product = 1;
      for (int k = 0; k < rank && product > 0; k++) {
        // The first variable points away from its failure, which so becomes a lower tail.
        double low = 0;
        double high = k == 0 ? given : 1;
        for (int j = 0; j < last; j++) {
          if (rows[j].length == k + 1) {
            double edge =
                NormalTable.cdf((thresholds[j] + Vectors.dot(rows[j], z, k)) / -rows[j][k]);
            low = rows[j][k] > 0 ? Math.max(low, edge) : low;
            high = rows[j][k] < 0 ? Math.min(high, edge) : high;
          }
        }
        product *= Math.max(0, high - low);
        if (k < rank - 1 && product > 0) {
          double share =
              k == 0
                  ? (node + 0.5) / nodes
                  : (node + 0.5) * LATTICE_STEPS[(k - 1) % MOST_VARIABLES] % 1;
          z[k] =
              Math.max(
                  -NormalTable.REACH,
                  Math.min(NormalTable.REACH, quantile(low + share * (high - low))));
        }
      }
      total += product;
    }
    return total / nodes / given;
  }

  /**
   * A failure's direction in the basis, up to its last coordinate that is not 0. The basis grows.
   */
  private static double[] coordinates(Failure failure, List<double[]> basis) {
    double[] rest =
        Dense.scaled(
            failure.sign / Math.sqrt(Vectors.dot(failure.loadings, failure.loadings)),
            failure.loadings);
    double[] row = new double[basis.size() + 1];
    int length = 0;
    for (int k = 0; k < row.length; k++) {
      if (k < basis.size()) {
        row[k] = Vectors.dot(rest, basis.get(k));
        Dense.addScaled(-row[k], basis.get(k), rest);
      } else {
        row[k] = Math.sqrt(Vectors.dot(rest, rest));
        if (row[k] > DEPENDENT) {
          basis.add(Dense.scaled(1 / row[k], rest));
        }
      }
      length = Math.abs(row[k]) > DEPENDENT ? k + 1 : length;
    }
    return Arrays.copyOf(row, length);
  }
}
