package io.fleetcal.inference;

import io.fleetcal.inference.Expectation.Constraint;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.ArrayRealVector;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;
import org.apache.commons.math3.util.FastMath;

/**
 * The constraints' gaps g (expression less target) at weighted points of a tilted prior.
 * Reweighting them gives, at multipliers λ nearby, the dual log ∫ prior(x) exp(λ·g(x)) dx. Its
 * gradient is E[g], and its Hessian Cov[g].
 *
 * @param gaps one array for each constraint
 * @param logWeights whose exponentials sum to the tilted prior's integral
 */
@SuppressWarnings("ArrayRecordComponent") // Carries vectors and a matrix; never compared.
record WeightedGaps(
    List<Constraint> constraints, double[] multipliers, double[][] gaps, double[] logWeights) {

  /** Added to a unit diagonal: above rounding, and too small to slow Newton's method. */
  private static final double RIDGE = 1e-11;

  /** Times E[|g|^(1/4)]^4 this exceeds the sd of a light tail, and is finite for a heavy one. */
  private static final double ROBUST_SPREAD = 10;

  /**
   * The dual at some multipliers: its value, gradient and Hessian.
   *
   * @param spreads each gap's sd, or less where a heavy tail makes the sd meaninglessly large
   */
  @SuppressWarnings("ArrayRecordComponent") // Carries vectors and a matrix; never compared.
  record Dual(
      double[] multipliers, double value, double[] means, double[][] covariance, double[] spreads) {
    double sd(int j) {
      return Math.sqrt(covariance[j][j]);
    }
  }

  Dual dual() {
    return at(multipliers);
  }

  Dual at(double[] others) {
    int n = others.length;
    double[] weights = logWeights.clone();
    for (int j = 0; j < n; j++) {
      Dense.addScaled(others[j] - multipliers[j], gaps[j], weights);
    }
    double highest = Arrays.stream(weights).max().orElseThrow();
    Arrays.setAll(weights, i -> FastMath.exp(weights[i] - highest));
    double total = Arrays.stream(weights).sum();
    double[] means = new double[n];
    double[][] covariance = new double[n][n];
    double[] spreads = new double[n];
    for (int j = 0; j < n; j++) {
      means[j] = Vectors.dot(weights, gaps[j]) / total;
      double roots = 0;
      for (int i = 0; i < weights.length; i++) {

        roots += weights[i] / total * Math.sqrt(Math.sqrt(Math.abs(gaps[j][i])));
      }
      for (int k = 0; k <= j; k++) {
        double sum = 0;
        for (int i = 0; i < weights.length; i++) {
          sum += weights[i] * (gaps[j][i] - means[j]) * (gaps[k][i] - means[k]);
        }
        covariance[j][k] = sum / total;
        covariance[k][j] = sum / total;
      }
      spreads[j] = Math.min(Math.sqrt(covariance[j][j]), ROBUST_SPREAD * FastMath.pow(roots, 4));
    }
    return new Dual(others, highest + FastMath.log(total), means, covariance, spreads);
  }

  /**
   * The multipliers that minimise the dual's quadratic model within their signs. Multipliers that
   * would cross 0 are held there, one at a time, and the rest solved for again.
   */
  double[] newton(Dual dual) {
    int n = multipliers.length;
    boolean[] held = new boolean[n];
    for (int j = 0; j < n; j++) {
      held[j] = dual.sd(j) == 0 || (dual.multipliers[j] == 0 && sign(j) * dual.means[j] > 0);
    }
    while (true) {
      double[] next = solve(dual, held);
      int first = -1;
      double soonest = Double.POSITIVE_INFINITY;
      for (int j = 0; j < n; j++) {
        double reached = dual.multipliers[j] / (dual.multipliers[j] - next[j]);
        if (sign(j) * next[j] < 0 && reached < soonest) {
          soonest = reached;
          first = j;
        }
      }
      if (first < 0) {
        return next;
      }
      held[first] = true;
    }
  }

  private int sign(int j) {
    return constraints.get(j).relation().sign;
  }

  /** A slight ridge lets constraints that say the same thing share their work. */
  private static double[] solve(Dual dual, boolean[] held) {
    int n = held.length;
    RealMatrix matrix = MatrixUtils.createRealIdentityMatrix(n).scalarMultiply(1 + RIDGE);
    double[] gradient = new double[n];
    for (int j = 0; j < n; j++) {
      for (int k = 0; k < n && !held[j]; k++) {
        if (held[k]) {
          gradient[j] -= dual.covariance[j][k] * dual.multipliers[k] / dual.sd(j);
        } else if (k == j) {
          gradient[j] += dual.means[j] / dual.sd(j);
        } else {
          matrix.setEntry(j, k, dual.covariance[j][k] / dual.sd(j) / dual.sd(k));
        }
      }
    }
    RealVector step =
        new LUDecomposition(matrix, 0).getSolver().solve(new ArrayRealVector(gradient));
    double[] next = new double[n];
    Arrays.setAll(next, j -> held[j] ? 0 : dual.multipliers[j] - step.getEntry(j) / dual.sd(j));
    return next;
  }

  /**
   * By how many of its spreads a constraint is missed. A bound with a multiplier must be met
   * exactly.
   */
  double miss(Dual dual, int j) {
    double mean = dual.means[j];
    boolean isSlack = dual.multipliers[j] == 0 && sign(j) * mean > 0;
    return isSlack || mean == 0 ? 0 : Math.abs(mean) / dual.spreads[j];
  }

  double worstMiss(Dual dual) {
    return IntStream.range(0, gaps.length).mapToDouble(j -> miss(dual, j)).max().orElseThrow();
  }
}
