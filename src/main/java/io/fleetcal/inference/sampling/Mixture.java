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

/** A mixture of bumps, fitted to weighted points by expectation-maximisation. */
record Mixture(List<MixtureComponent> bumps, double[] shares) implements Serializable {
  private static final int MOST_BUMPS = 8;

  static Mixture standard(int dimension) {
    return new Mixture(List.of(MixtureComponent.standard(dimension)), new double[] {1});
  }

  void draw(RandomStream stream, double[] point) {
    bumps.get(shares.length == 1 ? 0 : Dense.pick(shares, stream.uniform())).draw(stream, point);
  }

  double logDensity(double[] point, double[] scratch) {
    double highest = -Double.MAX_VALUE;
    double sum = 0;
    for (int b = 0; b < shares.length; b++) {
      MixtureComponent bump = bumps.get(b);
      double distance = bump.distance(point, scratch);
      for (int k = 0; k < MixtureComponent.KERNELS; k++) {
        double log = bump.logKernel(k, distance);
        if (log > highest) {
          sum = (sum == 0 ? 0 : sum * FastMath.exp(highest - log)) + shares[b];
          highest = log;
        } else if (log > highest - 30) {
          sum += shares[b] * FastMath.exp(log - highest);
        }
      }
    }
    return highest + FastMath.log(sum);
  }

  /** The mixture refitted; with {@code grow}, to twice the bumps if the points can bear that. */
  Mixture refit(List<double[]> points, double[] weights, boolean grow) {
    double effective = Sample.effective(weights);
    int dimension = bumps.get(0).centre.length;
    if (!(effective > 10 + dimension)) {
      return this;
    }
    Mixture fitted = step(points, weights);
    boolean split =
        grow && shares.length < MOST_BUMPS && effective > shares.length * (40 + 12 * dimension);
    if (split) {
      fitted = fitted.split(points, weights);
    }
    for (int i = 0; i < (split ? 8 : 2); i++) {
      fitted = fitted.step(points, weights);
    }
    return fitted;
  }

  /** Halves each bump along the direction in which its points are most skewed or most spread. */
  private Mixture split(List<double[]> points, double[] weights) {
    List<MixtureComponent> halves = new ArrayList<>();
    double[] masses = new double[2 * shares.length];
    for (int b = 0; b < shares.length; b++) {
      MixtureComponent bump = bumps.get(b);
      double[] white = new double[bump.centre.length];
      double[] skew = Dense.along(white, 1e-9, Dense.unit(white.length, 0));
      for (int i = 0; i < weights.length; i++) {
        double distance = bump.distance(points.get(i), white);
        if (distance < 9 + 3 * white.length) {
          Dense.addScaled(weights[i] * (distance - white.length - 2), white, skew);
        }
      }
      double[] shift = Dense.times(bump.scale, skew);
      double length = 0.7 / Math.sqrt(Vectors.dot(skew, skew));
      for (int side = 0; side < 2; side++) {
        double[] centre = Dense.along(bump.centre, side == 0 ? length : -length, shift);
        halves.add(new MixtureComponent(centre, bump.scale, bump.blend));
        masses[2 * b + side] = shares[b] / 2;
      }
    }
    return new Mixture(List.copyOf(halves), masses);
  }

  private Mixture step(List<double[]> points, double[] weights) {
    int count = shares.length;
    double[] scratch = new double[bumps.get(0).centre.length];
    double[][] kernelMasses = new double[count][MixtureComponent.KERNELS];
    double[][] owned = new double[count][weights.length];
    double[][] influence = new double[count][weights.length];
    for (int i = 0; i < weights.length; i++) {
      double total = logDensity(points.get(i), scratch);
      for (int b = 0; b < count; b++) {
        MixtureComponent bump = bumps.get(b);
        double distance = bump.distance(points.get(i), scratch);
        for (int k = 0; k < MixtureComponent.KERNELS; k++) {
          double mass = weights[i] * shares[b] * FastMath.exp(bump.logKernel(k, distance) - total);
          if (mass > 0) {
            kernelMasses[b][k] += mass;
            owned[b][i] += mass;
            influence[b][i] += mass * bump.influence(k, distance);
          }
        }
      }
    }
    List<MixtureComponent> fitted = new ArrayList<>();
    double[] masses = new double[count];
    for (int b = 0; b < count; b++) {
      masses[b] = Arrays.stream(kernelMasses[b]).sum();
      double[] blend = Dense.shares(kernelMasses[b], 0.09);
      fitted.add(fit(bumps.get(b), points, owned[b], influence[b], blend));
    }
    return new Mixture(List.copyOf(fitted), Dense.shares(masses, 0.02));
  }

  /** The old bump counts as a few points, so that few effective points cannot collapse it. */
  private static MixtureComponent fit(
      MixtureComponent old,
      List<double[]> points,
      double[] owned,
      double[] influence,
      double[] blend) {
    int n = old.centre.length;
    double effective = Sample.effective(owned);
    if (!(effective > 3)) {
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
        for (int k = 0; k <= j; k++) {
          covariance[j][k] += weight * deviation[j] * deviation[k];
        }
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
