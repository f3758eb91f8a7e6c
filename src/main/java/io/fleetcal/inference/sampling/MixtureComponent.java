package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.linear.Substitution;
import io.fleetcal.numeric.random.RandomStream;
import java.io.Serializable;
import org.apache.commons.math3.util.FastMath;
import org.apache.commons.numbers.gamma.LogGamma;

/**
 * An elliptical density: a blend of a normal, a t with 5 degrees of freedom and a Cauchy density of
 * one centre and scale. The heavy tails keep importance weights bounded.
 */
final class MixtureComponent implements Serializable {
  /** Mostly normal, as near a mode, with tails enough for a pilot sample to see beyond it. */
  private static final double[] FIRST_BLEND = {0.8, 0.15, 0.05};

  /** Keeps a draw finite. */
  private static final double LEAST_CHI_SQUARED = 1e-30;

  /** The degrees of freedom of each kernel; 0 stands for the normal. */
  private static final int[] DOF = {0, 5, 1};

  static final int KERNELS = DOF.length;

  final double[] centre;
  final double[][] scale;
  final double[] blend;
  private final double[] logHeights = new double[KERNELS];

  /** The scale is a lower triangular factor. */
  MixtureComponent(double[] centre, double[][] scale, double[] blend) {
    this.centre = centre;
    this.scale = scale;
    this.blend = blend;
    double half = centre.length / 2.0;
    for (int k = 0; k < KERNELS; k++) {
      double shape =
          DOF[k] == 0
              ? -half * FastMath.log(2 * Math.PI)
              : LogGamma.value(DOF[k] / 2.0 + half)
                  - LogGamma.value(DOF[k] / 2.0)
                  - half * FastMath.log(DOF[k] * Math.PI);
      logHeights[k] = FastMath.log(blend[k]) + shape - Dense.logDiagonal(scale);
    }
  }

  static MixtureComponent standard(int dimension) {

    return new MixtureComponent(new double[dimension], Dense.identity(dimension), FIRST_BLEND);
  }

  void draw(RandomStream stream, double[] point) {
    int dof = DOF[Dense.pick(blend, stream.uniform())];
    double squares = 0;
    for (int i = 0; i < dof; i++) {
      double normal = stream.normal();
      squares += normal * normal;
    }
    double stretch = dof == 0 ? 1 : Math.sqrt(dof / Math.max(squares, LEAST_CHI_SQUARED));
    for (int i = 0; i < point.length; i++) {
      point[i] = stretch * stream.normal();
    }
    for (int i = point.length - 1; i >= 0; i--) {
      point[i] = centre[i] + Vectors.dot(scale[i], point, i + 1);
    }
  }

  /** The squared Mahalanobis distance. */
  double distance(double[] point, double[] scratch) {
    Vectors.subtract(point, centre, scratch, point.length);
    Substitution.lower(scale, scratch);
    return Vectors.dot(scratch, scratch);
  }

  double logKernel(int kernel, double distance) {
    int dof = DOF[kernel];
    return logHeights[kernel]
        - (dof == 0 ? distance : (dof + centre.length) * FastMath.log(1 + distance / dof)) / 2;
  }

  /** How much a point at this distance counts in a kernel's centre and scale, in EM for a t. */
  double influence(int kernel, double distance) {
    int dof = DOF[kernel];
    return dof == 0 ? 1 : (dof + centre.length) / (dof + distance);
  }
}
