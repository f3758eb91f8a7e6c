package io.fleetcal.inference.sampling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.random.RandomStream;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;
import org.junit.jupiter.api.Test;

/** What the sampler does when its proposal is too poor to draw from. */
class FallbackTest {
  /** With 5 standard errors, a sound check fails for under one seed in a million. */
  private static final double ERRORS = 5;

  /** How fast the log density of the cube falls beyond its faces. */
  private static final double WALL = 1e4;

  private final RandomStream stream = new RandomStream(1);

  /** A density in closed form. The fallbacks need no derivatives of it. */
  private record Known(int dimension, ToDoubleFunction<double[]> logDensity)
      implements Target, Target.Density {
    @Override
    public CoordinateKind kind(int coordinate) {
      return CoordinateKind.FLAT;
    }

    @Override
    public double start(int coordinate) {
      return 0;
    }

    @Override
    public String name(int coordinate) {
      return "x" + coordinate;
    }

    @Override
    public boolean isConditionallyGaussian(int coordinate) {
      return false;
    }

    @Override
    public Target.Density density() {
      return this;
    }

    @Override
    public double log(double[] point) {
      return logDensity.applyAsDouble(point);
    }

    @Override
    public double logLikelihood() {
      return 0;
    }

    @Override
    public double expand(double[] point, LocalModel rows) {
      throw new UnsupportedOperationException();
    }
  }

  private Sampler fallBack(Known target) {
    int n = target.dimension();
    Mode origin = new Mode(new double[n], 0, Dense.identity(n), 1);
    Proposal standard =
        new Proposal(
            List.of(LocalCoordinates.at(origin)), List.of(Mixture.standard(n)), new double[] {1});
    assertThat(Sample.draw(target, standard, 5000, stream).efficiency()).isLessThan(0.03);
    return Sampler.fallBack(target, standard, stream);
  }

  private void assertMoments(
      Sampler sampler, ToDoubleFunction<double[]> of, double mean, double sd) {
    Chain chain = sampler.chain(stream);
    SummaryStatistics seen = new SummaryStatistics();
    for (int i = 0; i < 40_000; i++) {
      seen.addValue(of.applyAsDouble(chain.next()));
    }
    double error = sd / Math.sqrt(chain.tally().effectiveDraws());
    assertThat(error).isLessThan(sd / 25);
    assertThat(seen.getMean()).isCloseTo(mean, within(ERRORS * error));
    assertThat(seen.getStandardDeviation()).isCloseTo(sd, within(ERRORS * error));
  }

  /** A normal of sd 0.01, five sds of the proposal away, with a mass of 0.01². */
  @Test
  void temperingLeadsAProposalToAPeakThatItMissed() {
    Sampler sampler =
        fallBack(
            new Known(
                2,
                x ->
                    Gaussian.logDensity((x[0] - 3) / 0.01)
                        + Gaussian.logDensity((x[1] + 4) / 0.01)));
    assertThat(sampler).isInstanceOf(RejectionSampler.class);
    assertThat(sampler.hasRoughEvidence()).isFalse();
    assertThat(sampler.pilotEvidence).isCloseTo(2 * Math.log(0.01), within(0.05));
    assertMoments(sampler, x -> x[0], 3, 0.01);
  }

  /** No ellipsoid fits a cube of many dimensions, which is what bounded noise leaves. */
  @Test
  void chainsWalkWhereNoProposalFits() {
    int n = 24;
    Sampler sampler = fallBack(new Known(n, FallbackTest::cube));
    assertThat(sampler).isInstanceOf(WalkingSampler.class);
    assertThat(sampler.hasRoughEvidence()).isTrue();
    assertThat(sampler.pilotEvidence).isCloseTo(n * Math.log(2 + 2 / WALL), within(0.5));
    assertMoments(sampler, x -> Arrays.stream(x).sum(), 0, Math.sqrt(n / 3.0));
  }

  /** Level from -1 to 1 in each coordinate, and falling steeply beyond. */
  private static double cube(double[] point) {
    double excess = 0;
    for (double x : point) {
      excess += Math.max(0, Math.abs(x) - 1);
    }
    return -WALL * excess;
  }

  @Test
  void aTargetThatNoParticleReachesIsRefused() {
    Known far = new Known(1, x -> Math.abs(x[0] - 1e6) < 1 ? 0 : Double.NEGATIVE_INFINITY);
    assertThatThrownBy(() -> fallBack(far))
        .isInstanceOf(InferenceException.class)
        .hasMessageContaining("too few effective draws");
  }
}
