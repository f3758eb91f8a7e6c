package io.fleetcal.job.simulate;

import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.NormalizedGaussianSampler;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import org.apache.commons.rng.simple.RandomSource;

/** A random stream that depends only on the seed, its purpose and an index. */
final class SimulationStream {
  enum Purpose {
    SCHEDULE(0),
    PARAMETERS(1),
    READINGS(2),
    CERTIFICATE(3),
    SHOCKS(4),
    BLUNDERS(5);

    /** Fixed, so that a seed gives the same fleet in every release. */
    private final int code;

    Purpose(int code) {
      this.code = code;
    }
  }

  private final UniformRandomProvider random;
  private final NormalizedGaussianSampler gaussian;

  SimulationStream(long seed, Purpose purpose, long index) {
    random = RandomSource.XO_SHI_RO_256_PP.create(mix(mix(mix(seed) + purpose.code) + index));
    gaussian = ZigguratSampler.NormalizedGaussian.of(random);
  }

  private static long mix(long key) {
    return RandomSource.SPLIT_MIX_64.create(key).nextLong();
  }

  double normal(double sd) {
    return sd * gaussian.sample();
  }

  double uniform() {
    return random.nextDouble();
  }
}
