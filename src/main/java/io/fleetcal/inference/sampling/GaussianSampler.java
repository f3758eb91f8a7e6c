package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.random.RandomStream;

/** A posterior that is exactly Gaussian: independent draws, and evidence in closed form. */
final class GaussianSampler extends Sampler {
  private static final long serialVersionUID = 1L;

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
          double normal = stream.normal();
          point[i] = 0;
          for (int j = 0; j <= i; j++) {
            point[j] += normal * axes[i][j];
          }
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
