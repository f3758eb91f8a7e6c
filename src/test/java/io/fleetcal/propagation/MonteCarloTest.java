package io.fleetcal.propagation;

import static io.fleetcal.propagation.Models.correlation;
import static io.fleetcal.propagation.Models.drawn;
import static io.fleetcal.propagation.Models.evaluate;
import static io.fleetcal.propagation.Models.gum;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.config.EvaluateSpec;
import io.fleetcal.distribution.Columns;
import io.fleetcal.propagation.Evaluation.Result;
import io.fleetcal.propagation.Evaluation.Status;
import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.lang3.SerializationUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tolerances are four Monte Carlo errors or more. */
class MonteCarloTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {min: 0, max: 1}                          | {min: 0, max: 5}                       | 0.6
          {min: 0, max: 1}                          | {min: 0, max: 5}                       | -1
          {value: 1, u: 0.5, dist: lognormal}       | {value: 0, half_width: 1, dist: arcsine} | -0.7
          {value: 1, min: 0}                        | {value: 1, max: 3}                     | 0.6
          {value: 1, min: 0}                        | {value: 1, max: 3}                     | -1
          {value: 1, u: 1, dist: gamma}             | {value: 0, u: 1, dof: 8}               | 0.8
          {min: 0, max: 9, components: {p: {u: 1}}} | {min: 2, max: 20, components: {p: {u: 2}}} | -1
          {samples: [1, 1, 4, 9]}                   | {samples: [0, 1]}                      | 0.7
          {value: 1, u: 0.7, min: 0}                | {value: 0, u: 1}                       | 0.9
          {min: 0, max: 9, components: {p: {u: 1}}} | {value: 0, components: {p: {u: 1}, q: {half_width: 3, dist: arcsine}}} | 0.8
          """)
  void theStatedCorrelationAndShapesComeOut(String a, String b, double r) {
    String yaml =
        "inputs: {a: %s, b: %s}\ncorrelations: [[a, b, %s]]\noutputs: {x: a, y: b}\ndraws: 400000";
    Evaluation joint = evaluate(yaml.formatted(a, b, r));
    Evaluation apart = evaluate(yaml.formatted(a, b, 0).replace("correlations: [[a, b, 0]]", ""));
    assertThat(correlation(joint, Method.MONTE_CARLO))
        .isCloseTo(r, within(0.005 * (1 - r * r) + 1e-9 + 0.001 * (1 - Math.abs(r))));
    for (String name : List.of("x", "y")) {
      double u = drawn(apart, name).u();
      assertThat(drawn(joint, name).u()).isCloseTo(u, within(0.015 * u));
      assertThat(drawn(joint, name).symmetricLow())
          .isCloseTo(drawn(apart, name).symmetricLow(), within(0.06 * u));
    }
  }

  @Test
  void aSingularMatrixThatTheShapesJustMissIsDrawnForOutputsThatItCannotSpoil() {
    Evaluation evaluation =
        evaluate(
            """
            inputs: {a: {min: 0, max: 1}, b: {min: 0, max: 1}, c: {min: 0, max: 1}}
            correlations: [[a, b, -0.5], [a, c, -0.5], [b, c, -0.5]]
            outputs: {x: a, y: b}""");
    assertThat(evaluation.status()).isEqualTo(Status.OK);
    assertThat(evaluation.messages().get(0)).contains("'a', 'b', 'c'", "by up to 0.017");
    assertThat(correlation(evaluation, Method.MONTE_CARLO))
        .isCloseTo(6 / Math.PI * Math.asin(-0.25), within(0.004));
  }

  @Test
  void pairedReadingsFollowAMultivariateT() {
    Evaluation evaluation =
        evaluate(
            """
            inputs: {a: {readings: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}, b: {readings: [2, 1, 4, 3, 6, 5, 8, 7, 10, 9]}}
            paired: [[a, b]]
            outputs: {x: a, y: b}""");
    // The covariance is the sums of products over n (n - N - 2).
    assertThat(drawn(evaluation, "x").u()).isCloseTo(Math.sqrt(82.5 / 60), within(0.005));
    assertThat(correlation(evaluation, Method.MONTE_CARLO)).isCloseTo(77.5 / 82.5, within(0.001));
    assertThat(drawn(evaluation, "y").symmetricHigh())
        .isCloseTo(5.5 + 2.306004 * Math.sqrt(82.5 / 80), within(0.02));
  }

  @Test
  void whatDependsOnAnInputWithNoVarianceHasIntervalsAndNoU() {
    Evaluation evaluation =
        evaluate("inputs: {t: {readings: [1, 2, 3]}, n: {value: 0, u: 1}}\noutputs: {y: t, z: n}");
    assertThat(evaluation.status()).isEqualTo(Status.WARNING);
    assertThat(evaluation.messages().get(0)).contains("('t') has no variance");
    assertThat(drawn(evaluation, "y").u()).isNaN();
    assertThat(drawn(evaluation, "y").symmetricHigh())
        .isCloseTo(2 + 4.302653 / Math.sqrt(3), within(0.04));
    assertThat(drawn(evaluation, "z").u()).isCloseTo(1, within(0.004));
    assertThat(evaluation.gumValidity()).containsEntry("y", true);
    assertThat(correlation(evaluation, Method.MONTE_CARLO)).isNaN();
  }

  @Test
  void drawsOutsideTheDomainAreCountedAndPastAThousandthFail() {
    String yaml = "inputs: {x: {value: %s, u: 1}}\noutputs: {y: 1 + ln(x)}";
    Evaluation few = evaluate(yaml.formatted(3.5));
    assertThat(few.status()).isEqualTo(Status.WARNING);
    assertThat(few.invalidDraws()).isCloseTo(233, within(65L));
    assertThat(drawn(few, "y").u()).isPositive();

    Evaluation many = evaluate(yaml.formatted(2.9));
    assertThat(many.status()).isEqualTo(Status.FAILED);
    assertThat(many.messages().get(0)).contains("output 'y'", "not positive in ln(x)");
    assertThat(many.results()).extracting(Result::method).containsExactly(Method.GUM);
  }

  @Test
  void aUThatADoubleCannotHoldIsWarnedOf() {
    for (String inputs :
        List.of("{f: {value: 4.29e14, u: 0.01}, d: 0}", "{f: 4.29e14, d: {value: 0, u: 0.01}}")) {
      Evaluation evaluation = evaluate("inputs: " + inputs + "\noutputs: {y: f + d}\ndraws: 2000");
      assertThat(evaluation.messages().get(0)).contains("lost in the 16 digits");
      assertThat(gum(evaluation, "y").u()).isEqualTo(0.01);
    }
  }

  @Test
  void aPoleIsWarnedOf() {
    assertThat(evaluate("inputs: {x: {value: 1, u: 1}}\noutputs: {y: 1/x}").messages())
        .anyMatch(message -> message.contains("few extreme draws"));
    // The pole inflates the draws' u, and must not widen the check of the GUM interval with it.
    assertThat(
            evaluate("inputs: {x: {value: 1, u: 0.4}}\noutputs: {y: 1/x}\ndigits: 1").gumValidity())
        .containsEntry("y", false);
  }

  @Test
  void noiseDoesNotCondemnTheGumMethodAndAWrongShapeDoes() {
    for (int seed = 1; seed <= 20; seed++) {
      Evaluation evaluation =
          evaluate(
              "inputs: {n: {value: 0, u: 9.4}, r: {min: 0, max: 1}}\noutputs: {y: n, z: r}\ndraws: 50000\nseed: "
                  + seed);
      assertThat(evaluation.gumValidity()).containsEntry("y", true);
      assertThat(evaluation.gumValidity()).containsEntry("z", false);
    }
  }

  @Test
  void autoTakesEnoughDrawsForItsDigits() {
    int misses = 0;
    for (int seed = 1; seed <= 30; seed++) {
      Result y =
          drawn(
              evaluate(
                  "inputs: {x: {value: 0, u: 3}}\noutputs: {y: x}\ndraws: auto\nseed: " + seed),
              "y");
      double worst =
          Math.max(
              Math.abs(y.u() - 3),
              Math.max(Math.abs(y.low() + 5.879892), Math.abs(y.high() - 5.879892)));
      misses += worst > 0.05 ? 1 : 0;
    }
    assertThat(misses).isLessThanOrEqualTo(3);

    Evaluation capped =
        evaluate(
            "inputs: {x: {value: 0, u: 3}}\noutputs: {y: x}\ndraws: auto\ndigits: 4\nmax_draws: 200000");
    assertThat(capped.draws()).isEqualTo(200_000);
    assertThat(capped.messages().get(0)).contains("not be stable to 4 digits", "max_draws");
  }

  @Test
  void autoJudgesStabilityUnderALowMaxDraws() {
    String job =
        "inputs: {x: {value: 0, u: 3}}\noutputs: {y: x}\ndraws: auto\ndigits: %d\nmax_draws: %d";
    Evaluation enough = evaluate(job.formatted(1, 100_000));
    assertThat(enough.draws()).isBetween(90_000L, 100_000L);
    assertThat(enough.messages()).isEmpty();
    // An end of the interval scatters by 8/sqrt(draws), and must hold to 0.0005.
    assertThat(evaluate(job.formatted(4, 100_000)).messages().get(0))
        .containsPattern("e\\+(09|1\\d) draws");
    assertThat(evaluate(job.formatted(1, 5000)).messages().get(0)).contains("too low to tell");
  }

  @Test
  void conformanceIsTheShareWithinTheLimits() {
    Evaluation evaluation =
        evaluate(
            "inputs: {x: {min: 0, max: 1}}\noutputs: {y: {equation: x^2, limits: [0.04, 0.25]}}");
    assertThat(drawn(evaluation, "y").pConform()).isCloseTo(0.3, within(0.002));
  }

  private static final String GROUP =
      """
      measurements: unused
      inputs: {zero: {min: -3, max: 3, shared: true}, x: {value: v, u: 1}}
      correlations: [[x, zero, 0.5]]
      outputs: {y: x + zero}
      draws: 200001""";

  private static List<Measurement> rows(EvaluateSpec config, String... ids) {
    return Stream.of(ids)
        .map(id -> config.model().measurement(id, "g", (Columns & Serializable) name -> 5))
        .toList();
  }

  @Test
  void sharedInputsCorrelateTheRowsOfAGroup() {
    EvaluateSpec config = Models.read(GROUP);
    List<Evaluation> both = Models.engine(config).evaluate(rows(config, "a", "b"));
    // Each y is (sqrt 3 + 0.5) times the shared score, and 0.75 of variance of its own.
    double common = Math.pow(Math.sqrt(3) + 0.5, 2);
    assertThat(correlation(both.get(0), Method.GUM))
        .isCloseTo(common / (common + 0.75), within(1e-14));
    assertThat(correlation(both.get(0), Method.MONTE_CARLO))
        .isCloseTo(common / (common + 0.75), within(0.005));
    assertThat(Models.engine(config).evaluate(rows(config, "b")).get(0).results())
        .isEqualTo(both.get(1).results());
  }

  @Test
  void blocksDrawnElsewhereInAnyOrderChangeNoBit() {
    EvaluateSpec config = Models.read(GROUP);
    Evaluation whole = Models.engine(config).evaluate(rows(config, "a", "b")).get(0);
    DrawPlan plan = Models.engine(config).plan(rows(config, "a", "b"));
    DrawTotals rest = Models.engine(config).draw(SerializationUtils.clone(plan), 50, plan.to());
    rest.combine(SerializationUtils.clone(Models.engine(config).draw(plan, plan.from(), 3)));
    rest.combine(Models.engine(config).draw(plan, 3, 50));
    Evaluation parts = Models.engine(config).finish(plan, rest).get(0);
    assertThat(parts.results()).isEqualTo(whole.results());
    assertThat(parts.gumValidity()).isEqualTo(whole.gumValidity());
    assertThat(parts.correlations()).isEqualTo(whole.correlations());
  }
}
