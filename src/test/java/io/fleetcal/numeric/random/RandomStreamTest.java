package io.fleetcal.numeric.random;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fleetcal.numeric.Gaussian;
import java.util.SplittableRandom;
import org.apache.commons.math3.stat.correlation.PearsonsCorrelation;
import org.apache.commons.math3.stat.inference.ChiSquareTest;
import org.apache.commons.numbers.gamma.Erfc;
import org.junit.jupiter.api.Test;

class RandomStreamTest {
  @Test
  void isSplitMixOneAtATimeAndInBlocks() {
    SplittableRandom reference = new SplittableRandom(42);
    RandomStream stream = new RandomStream(42);
    double[] block = new double[2500];
    stream.uniforms(0, 1, block, block.length);
    for (double draw : block) {
      assertThat(draw).isEqualTo((reference.nextLong() >>> 12) * 0x1p-51 - 1);
    }
    assertThat(stream.nextLong()).isEqualTo(reference.nextLong());
  }

  /** The bins reach past the start of the ziggurat's tail. A sound sampler fails 1 seed in 1000. */
  @Test
  void normalsFitTheirDensityFarIntoTheTails() {
    long[] counts = new long[92];
    double[] block = new double[1024];
    RandomStream stream = new RandomStream(0);
    for (int b = 0; b < 30_000; b++) {
      stream.restart(StreamKeys.with(StreamKeys.of(1), b)).normals(block, block.length);
      for (double z : block) {
        counts[(int) Math.max(0, Math.min(91, 10 * z + 46))]++;
      }
    }
    double[] expected = new double[92];
    for (int bin = 0; bin < 46; bin++) {
      expected[bin] = cdf((bin - 45) / 10.0) - (bin == 0 ? 0 : cdf((bin - 46) / 10.0));
      expected[91 - bin] = expected[bin];
    }
    assertThat(new ChiSquareTest().chiSquareTest(expected, counts)).isGreaterThan(1e-3);
  }

  @Test
  void streamsOfNeighbouringKeysAreUncorrelated() {
    int n = 100_000;
    double[][] draws = new double[4][n];
    for (int i = 0; i < n; i++) {
      draws[0][i] = new RandomStream(StreamKeys.with(StreamKeys.of(1, "a", "b"), i)).normal();
      draws[1][i] = new RandomStream(StreamKeys.with(StreamKeys.of(1, "a", "b"), i + 1)).normal();
      draws[2][i] = new RandomStream(StreamKeys.with(StreamKeys.of(1, "ab", ""), i)).normal();
      draws[3][i] = new RandomStream(StreamKeys.with(StreamKeys.of(2, "a", "b"), i)).normal();
    }
    for (int other = 1; other < draws.length; other++) {
      assertThat(Math.abs(new PearsonsCorrelation().correlation(draws[0], draws[other])))
          .isLessThan(4 / Math.sqrt(n));
    }
  }

  @Test
  void theNormalQuantileInvertsAnIndependentCdf() {
    for (double p : new double[] {0.4, 0.025, 1.1e-3, 0.9e-3, 1e-9, 1e-100, 1e-300}) {
      assertThat(cdf(Gaussian.quantile(p))).isCloseTo(p, withinPercentage(1e-9));
    }
  }

  private static double cdf(double z) {
    return Erfc.value(-z / Math.sqrt(2)) / 2;
  }

  @Test
  void bothWaysOfHashingGiveTheSameBits() {
    RandomStream vectors = new RandomStream(3, Hashing.IN_VECTORS);
    RandomStream oneByOne = new RandomStream(3, Hashing.ONE_BY_ONE);
    for (int n : new int[] {1, 1024, 5000}) {
      double[] first = new double[n];
      double[] second = new double[n];
      vectors.normals(first, n);
      oneByOne.normals(second, n);
      assertThat(second).containsExactly(first);
      vectors.uniforms(1, 2, first, n);
      oneByOne.uniforms(1, 2, second, n);
      assertThat(second).containsExactly(first);
    }
  }
}
