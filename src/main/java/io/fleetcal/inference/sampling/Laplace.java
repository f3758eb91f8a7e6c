package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.linear.Dense;
import java.io.Serializable;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;

/**
 * Laplace's approximation at a density's heaviest mode m: the Gaussian N(m, (R' R)⁻¹), where R' R
 * is the Gauss-Newton curvature. In n dimensions its mass is p(m) (2π)^(n/2) / det R.
 *
 * @param axes steps of one standard deviation, whose outer products sum to the covariance
 * @param logEvidence the log of the Gaussian's mass
 * @param information the Kullback-Leibler divergence from a proper prior, in nats
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a vector and a matrix; never compared.
public record Laplace(double[] mode, double[][] axes, double logEvidence, double information)
    implements Serializable {

  public static Laplace of(Target target, ModeSearch search) {
    Mode mode = search.modes.get(0);
    Target.Density density = target.density();
    double logEvidence =
        density.log(mode.point())
            + target.dimension() * FastMath.log(2 * Math.PI) / 2
            - Dense.logDiagonal(mode.root());
    // The mean log likelihood lies below that at the mode by half of what the priors leave open.
    double[] widths = mode.widths();
    double learnt =
        IntStream.range(0, widths.length)
            .mapToDouble(i -> target.kind(i).isProper() ? 1 - widths[i] * widths[i] : 1)
            .sum();
    return new Laplace(
        mode.point(),
        mode.axes(),
        logEvidence,
        Math.max(0, density.logLikelihood() - learnt / 2 - logEvidence));
  }
}
