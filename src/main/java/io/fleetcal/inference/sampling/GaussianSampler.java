package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.random.RandomStream;

/**
 * A posterior that is exactly Gaussian: independent draws m + R⁻¹ z for standard normal z, with the
 * mode m and root R of {@link Laplace}.
 */
final class GaussianSampler extends Sampler {
  private final Laplace gaussian;

  GaussianSampler(Target target, Laplace gaussian) {
    super(target, gaussian.logEvidence());
    this.gaussian = gaussian;
  }

  @Override
  public double information(ChainTally tally) {
    return gaussian.information();
  }

  @Override
  public Chain chain(RandomStream stream) {
    double[] mean = gaussian.mode();
    double[][] axes = gaussian.axes();
    return new Chain() {
      private final double[] point = new double[mean.length];
      private long draws;

      @Override
      public double[] next() {
        for (int i = 0; i < point.length; i++) {
          point[i] = 0;
          Vectors.addScaled(stream.normal(), axes[i], point, i + 1);
        }
        Dense.addScaled(1, mean, point);
        draws++;
        return point;
      }

      @Override
      public ChainTally tally() {
        return new ChainTally(draws, (double) draws, 0, 0, 0, 0);
      }
    };
  }
}
