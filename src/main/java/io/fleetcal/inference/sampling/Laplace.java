package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.random.RandomStream;
import java.io.Serializable;
import java.util.List;
import org.apache.commons.math3.util.FastMath;

/**
 * The Gaussian that Gauss-Newton gives at a density's heaviest mode.
 *
 * @param axes steps of one standard deviation, whose outer products sum to the covariance
 * @param logEvidence the log of the Gaussian's mass
 * @param hasRival whether another mode holds over a hundredth as much
 */
public record Laplace(double[] mode, double[][] axes, double logEvidence, boolean hasRival)
    implements Serializable {
  public static Laplace of(Target target, RandomStream stream) {
    return at(target, ModeSearch.of(target, stream));
  }

  static Laplace at(Target target, ModeSearch survey) {
    List<Mode> modes = survey.modes();
    Mode mode = modes.get(0);
    boolean hasRival =
        modes.size() > 1 && modes.get(1).logMass() > mode.logMass() - FastMath.log(100);
    double logEvidence =
        target.density().log(mode.point())
            + target.dimension() * FastMath.log(2 * Math.PI) / 2
            - Dense.logDiagonal(mode.root());
    return new Laplace(mode.point(), Mode.axes(mode.root()), logEvidence, hasRival);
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
