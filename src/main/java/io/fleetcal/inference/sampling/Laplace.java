package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.random.RandomStream;
import java.io.Serializable;
import java.util.List;
import org.apache.commons.math3.util.FastMath;

/**
 * Laplace's approximation at a density's heaviest mode m: the Gaussian N(m, (R' R)⁻¹), where R' R
 * is the Gauss-Newton curvature. In n dimensions its mass is p(m) (2π)^(n/2) / det R.
 *
 * @param axes steps of one standard deviation, whose outer products sum to the covariance
 * @param logEvidence the log of the Gaussian's mass
 * @param hasRival whether another mode holds over a hundredth as much
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a vector and a matrix; never compared.
public record Laplace(double[] mode, double[][] axes, double logEvidence, boolean hasRival)
    implements Serializable {

  /** A mode with under 1 % of the mass hardly moves a 95 % interval. */
  private static final double LOG_RIVAL = FastMath.log(100);

  public static Laplace of(Target target, RandomStream stream) {
    List<Mode> modes = ModeSearch.of(target, stream).modes();
    Mode mode = modes.get(0);
    boolean hasRival = modes.size() > 1 && modes.get(1).logMass() > mode.logMass() - LOG_RIVAL;
    double logEvidence =
        target.density().log(mode.point())
            + target.dimension() * FastMath.log(2 * Math.PI) / 2
            - Dense.logDiagonal(mode.root());
    return new Laplace(mode.point(), mode.axes(), logEvidence, hasRival);
  }

  /** The Kullback-Leibler divergence from a standard normal prior, in nats. */
  public double information() {
    double sum = Vectors.dot(mode, mode) - mode.length;
    for (double[] axis : axes) {
      sum += Vectors.dot(axis, axis);
    }
    return Math.max(0, sum / 2 - Dense.logDiagonal(axes));
  }
}
