package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.linear.LowerTriangular;
import io.fleetcal.numeric.random.RandomStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.util.FastMath;

/**
 * A mixture Σ s_c q_c(x), fitted to weighted points by expectation-maximisation (EM). The E step
 * shares each point's weight among the components in proportion to s_c q_c(x); the M step gives
 * each component the mean and covariance of its share.
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a vector; never compared.
record Mixture(List<MixtureComponent> components, double[] shares) implements Serializable {

  /** Every draw evaluates every component. */
  private static final int MOST_COMPONENTS = 8;

  /** A term of exp(-30), or 1e-13, is not worth its exponential. */
  private static final double LOG_NEGLIGIBLE = 30;

  /** A covariance needs more effective points than dimensions, and some to spare. */
  private static final int SPARE_POINTS = 10;

  /** The effective points that a component needs, so that both its halves can be fitted. */
  private static final int SPLIT_POINTS = 40;

  /** More for each dimension, since a covariance has more to fit. */
  private static final int SPLIT_POINTS_PER_DIMENSION = 12;

  /** Further steps of EM; new halves need four times as many to move apart. */
  private static final int STEPS = 2;

  /** Gives a direction to a split of points that have no skew at all. */
  private static final double TIE_BREAK = 1e-9;

  /** Points this many times farther than usual, in squared distance, would rule a third moment. */
  private static final double OUTLIER = 3;

  /** In standard deviations: the halves still overlap, but differ enough for EM to part them. */
  private static final double SPLIT_OFFSET = 0.7;

  /** Shared evenly among the kernels, so that the heavy tails are never fitted away. */
  private static final double KERNEL_FLOOR = 0.09;

  /** Shared evenly among the components, so that none dies out. */
  private static final double COMPONENT_FLOOR = 0.02;

  /** A component that owns no more effective points than this stays as it was. */
  private static final int LEAST_POINTS = 3;

  /** Whether a refit may double the number of components. */
  enum Growth {
    NONE,
    SPLIT
  }

  int dimension() {
    return components.get(0).centre.length;
  }

  static Mixture standard(int dimension) {
    return new Mixture(List.of(MixtureComponent.standard(dimension)), new double[] {1});
  }

  void draw(RandomStream stream, double[] point) {
    components
        .get(shares.length == 1 ? 0 : Dense.pick(shares, stream.uniform()))
        .draw(stream, point);
  }

  double logDensity(double[] point, double[] scratch) {
    double highest = -Double.MAX_VALUE;
    double sum = 0;
    for (int b = 0; b < shares.length; b++) {
      MixtureComponent component = components.get(b);
      double distance = component.distance(point, scratch);
      for (int k = 0; k < MixtureComponent.KERNELS; k++) {
        double log = component.logKernel(k, distance);
        if (log > highest) {
          sum = (sum == 0 ? 0 : sum * FastMath.exp(highest - log)) + shares[b];
          highest = log;
        } else if (log > highest - LOG_NEGLIGIBLE) {
          sum += shares[b] * FastMath.exp(log - highest);
        }
      }
    }
    return highest + FastMath.log(sum);
  }

  /** The mixture refitted. Its components are split only if there are points enough for that. */
  Mixture refit(List<double[]> points, double[] weights, Growth growth) {
    double effective = Sample.effective(weights);
    int dimension = dimension();
    if (!(effective > SPARE_POINTS + dimension)) {
      return this;
    }
    Mixture fitted = step(points, weights);
    boolean split =
        growth == Growth.SPLIT
            && shares.length < MOST_COMPONENTS
            && effective > shares.length * (SPLIT_POINTS + SPLIT_POINTS_PER_DIMENSION * dimension);
    if (split) {
      fitted = fitted.split(points, weights);
    }
    for (int i = 0; i < (split ? 4 * STEPS : STEPS); i++) {
      fitted = fitted.step(points, weights);
    }
    return fitted;
  }

  /**
   * Halves each component along the direction in which its points are most skewed or most spread.
   */
  private Mixture split(List<double[]> points, double[] weights) {
    List<MixtureComponent> halves = new ArrayList<>();
    double[] masses = new double[2 * shares.length];
    for (int b = 0; b < shares.length; b++) {
      MixtureComponent component = components.get(b);
      double[] whitened = new double[component.centre.length];
      double[] skew = new double[whitened.length];
      skew[0] = TIE_BREAK;
      for (int i = 0; i < weights.length; i++) {
        double distance = component.distance(points.get(i), whitened);
        if (distance < OUTLIER * (3 + whitened.length)) {
          Dense.addScaled(weights[i] * (distance - whitened.length - 2), whitened, skew);
        }
      }
      double[] shift = Dense.times(component.scale, skew);
      double length = SPLIT_OFFSET / Math.sqrt(Vectors.dot(skew, skew));
      for (int side = 0; side < 2; side++) {
        double[] centre = Dense.along(component.centre, side == 0 ? length : -length, shift);
        halves.add(new MixtureComponent(centre, component.scale, component.blend));
        masses[2 * b + side] = shares[b] / 2;
      }
    }
    return new Mixture(List.copyOf(halves), masses);
  }

  private Mixture step(List<double[]> points, double[] weights) {
    int count = shares.length;
    double[] scratch = new double[dimension()];
    double[][] kernelMasses = new double[count][MixtureComponent.KERNELS];
    double[][] owned = new double[count][weights.length];
    double[][] influence = new double[count][weights.length];
    for (int i = 0; i < weights.length; i++) {
      double total = logDensity(points.get(i), scratch);
      for (int b = 0; b < count; b++) {
        MixtureComponent component = components.get(b);
        double distance = component.distance(points.get(i), scratch);
        for (int k = 0; k < MixtureComponent.KERNELS; k++) {
          double mass =
              weights[i] * shares[b] * FastMath.exp(component.logKernel(k, distance) - total);
          if (mass > 0) {
            kernelMasses[b][k] += mass;
            owned[b][i] += mass;
            influence[b][i] += mass * component.influence(k, distance);
          }
        }
      }
    }
    List<MixtureComponent> fitted = new ArrayList<>();
    double[] masses = new double[count];
    for (int b = 0; b < count; b++) {
      masses[b] = Arrays.stream(kernelMasses[b]).sum();
      double[] blend = Dense.shares(kernelMasses[b], KERNEL_FLOOR);
      fitted.add(fit(components.get(b), points, owned[b], influence[b], blend));
    }
    return new Mixture(List.copyOf(fitted), Dense.shares(masses, COMPONENT_FLOOR));
  }

  /** The old component counts as a few points, so that few effective points cannot collapse it. */
  private static MixtureComponent fit(
      MixtureComponent old,
      List<double[]> points,
      double[] owned,
      double[] influence,
      double[] blend) {
    int n = old.centre.length;
    double effective = Sample.effective(owned);
    if (!(effective > LEAST_POINTS)) {
      return old;
    }
    double trust = effective / (effective + n + 2);
    double total = Arrays.stream(influence).sum();
    double[] centre = new double[n];
    for (int i = 0; i < influence.length; i++) {
      Dense.addScaled(influence[i] / total, points.get(i), centre);
    }
    double[][] covariance = new double[n][n];
    double[] deviation = new double[n];
    for (int i = 0; i < influence.length; i++) {
      double weight = trust * influence[i] / total;
      double[] point = points.get(i);
      for (int j = 0; j < n && weight > 0; j++) {
        deviation[j] = point[j] - centre[j];
        Vectors.addScaled(weight * deviation[j], deviation, covariance[j], j + 1);
      }
    }
    for (int j = 0; j < n; j++) {
      for (int k = 0; k <= j; k++) {
        covariance[j][k] += (1 - trust) * Vectors.dot(old.scale[j], old.scale[k]);
      }
    }
    LowerTriangular.cholesky(covariance);
    return Double.isFinite(Dense.logDiagonal(covariance))
        ? new MixtureComponent(centre, covariance, blend)
        : old;
  }
}
