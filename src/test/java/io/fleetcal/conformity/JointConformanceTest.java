package io.fleetcal.conformity;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.Vectors;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.commons.math3.analysis.integration.SimpsonIntegrator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The joint probability against closed forms, and against counted draws. */
class JointConformanceTest {
  /** For outputs with these loadings and means, each within ±1. */
  private static double joint(double[][] loadings, double[] means) {
    JointConformance joint = new JointConformance();
    for (int i = 0; i < means.length; i++) {
      double u = Math.sqrt(Vectors.dot(loadings[i], loadings[i]));
      joint.add(loadings[i], Gaussian.cdf((-1 - means[i]) / u), Gaussian.cdf((means[i] - 1) / u));
    }
    return joint.probability();
  }

  @Test
  void independentOutputsMultiply() {
    double each = new Limits(-1, 1).probability(0.3, 0.5);
    assertThat(
            joint(
                new double[][] {{0.5, 0, 0}, {0, 0.5, 0}, {0, 0, 0.5}},
                new double[] {0.3, 0.3, -0.3}))
        .isCloseTo(each * each * each, within(1e-9));
  }

  @Test
  void oneErrorBehindAllOutputsGivesTheOverlapOfTheirRanges() {
    assertThat(joint(new double[][] {{0.5}, {-0.5}, {0.25}}, new double[] {0.4, 0.3, 0}))
        .isCloseTo(Gaussian.cdf(1.2) - Gaussian.cdf(-1.4), within(1e-9));
  }

  /** Sheppard: two correlated normals are both under their medians with 1/4 + asin(r)/2π. */
  @ParameterizedTest
  @ValueSource(doubles = {-0.9, -0.3, 0.5, 0.99})
  void aQuadrantHasSheppardsProbability(double r) {
    JointConformance joint = new JointConformance();
    joint.add(new double[] {1, 0}, 0, 0.5);
    joint.add(new double[] {r, Math.sqrt(1 - r * r)}, 0, 0.5);
    assertThat(joint.probability()).isCloseTo(0.25 + Math.asin(r) / (2 * Math.PI), within(1e-3));
  }

  /**
   * The tolerance is 1 % of the failures and four sds of the count, so false alarms are 1 in
   * 15,000.
   */
  @ParameterizedTest
  @ValueSource(ints = {2, 3, 5})
  void manyOutputsOfFewParametersAgreeWithDraws(int parameters) {
    Random random = new Random(parameters);
    double[][] loadings = new double[8][parameters];
    double[] means = new double[loadings.length];
    for (int i = 0; i < means.length; i++) {
      means[i] = 0.3 * random.nextGaussian();
      Arrays.setAll(loadings[i], j -> 0.35 * random.nextGaussian() / Math.sqrt(parameters));
    }
    int draws = 200_000;
    double failures = 0;
    double[] z = new double[parameters];
    for (int draw = 0; draw < draws; draw++) {
      Arrays.setAll(z, j -> random.nextGaussian());
      failures +=
          IntStream.range(0, means.length)
                  .anyMatch(i -> Math.abs(means[i] + Vectors.dot(loadings[i], z)) > 1)
              ? 1
              : 0;
    }
    assertThat(failures / draws).isGreaterThan(0.02);
    assertThat(1 - joint(loadings, means))
        .isCloseTo(failures / draws, within((0.01 * failures + 4 * Math.sqrt(failures)) / draws));
  }

  /** Given the error that they share, the outputs are independent, which leaves one integral. */
  @ParameterizedTest
  @ValueSource(ints = {10, 24, 40})
  void manyOutputsWithErrorsOfTheirOwnAgreeWithQuadrature(int outputs) {
    double shared = 0.2;
    double own = 0.3;
    double mean = 0.4;
    double[][] loadings = new double[outputs][outputs + 1];
    double[] means = new double[outputs];
    Arrays.fill(means, mean);
    for (int i = 0; i < outputs; i++) {
      loadings[i][i] = own;
      loadings[i][outputs] = shared;
    }
    double exact =
        new SimpsonIntegrator()
            .integrate(
                100_000,
                z ->
                    Math.exp(Gaussian.logDensity(z))
                        * Math.pow(new Limits(-1, 1).probability(mean + shared * z, own), outputs),
                -8,
                8);
    assertThat(1 - joint(loadings, means)).isCloseTo(1 - exact, withinPercentage(1));
  }
}
