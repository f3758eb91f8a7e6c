package io.fleetcal.inference;

import static io.fleetcal.inference.Answer.normal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.InputException;
import io.fleetcal.inference.Answer.Moments;
import io.fleetcal.propagation.Evaluation.Result;
import io.fleetcal.propagation.Evaluation.Status;
import io.fleetcal.propagation.Method;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import org.apache.commons.math3.distribution.NormalDistribution;
import org.apache.commons.math3.distribution.TDistribution;
import org.apache.commons.math3.stat.StatUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The papers' results, and each kind of prior and noise, against closed forms and quadrature. */
class ObservationsTest {
  private static final double[] TEN = {10.1, 9.8, 10.3, 10.0, 9.9, 10.4, 10.2, 9.7, 10.0, 10.1};

  @Test
  void fusesPriorAndDataAsSommerDoes() {
    Answer answer =
        Answer.to(
            """
            inputs: {y: {value: 10, u: 0.3}}
            observations: [{equation: y, readings: [10.2, 10.6], noise: 0.4}]
            """);
    double variance = 1 / (1 / 0.09 + 2 / 0.16);
    double mean = variance * (10 / 0.09 + 2 * 10.4 / 0.16);
    Result gum = answer.has("y", mean, Math.sqrt(variance)).result(Method.GUM, "y");
    assertThat(gum.estimate()).isCloseTo(mean, within(1e-12));
    assertThat(gum.u()).isCloseTo(Math.sqrt(variance), within(1e-12));
    Moments joint =
        Moments.of(y -> normal(y, 10, 0.3) * normal(10.2, y, 0.4) * normal(10.6, y, 0.4), 5, 15);
    assertThat(answer.evaluation().logEvidence()).isCloseTo(Math.log(joint.mass()), within(1e-9));
    double nats = ((variance + Math.pow(mean - 10, 2)) / 0.09 - 1 - Math.log(variance / 0.09)) / 2;
    assertThat(answer.evaluation().informationBits()).isCloseTo(nats / Math.log(2), within(1e-9));
  }

  /** Iuculano's (30) and (31). */
  @Test
  void knownNoiseGivesTheMeanOfTheReadings() {
    Answer.to(
            "inputs: {x: {dist: flat}}\nobservations: [{equation: x, readings: [1, 2, 3, 6], noise: 3}]")
        .has("x", 3, 1.5);
  }

  /** Tuninsky's (11) and (15). In units of 1e-12, V is [[1, 1], [1, 4]], and Var(k) is 1/2. */
  @Test
  void recalibratesAProductAsTuninskyDoes() {
    Answer answer =
        Answer.to(
            """
            inputs: {a: {value: 1, u: 1e-6}, b: {value: 1, u: 2e-6}}
            correlations: [[a, b, 0.5]]
            observations: [{equation: a*b, readings: [1.000002, 1.000004], noise: 1e-6}]
            """);
    double mean = 1 + 1e-6 * 3 * 5 / 7.5;
    double u = 1e-6 * Math.sqrt(4 - 25 / 7.5);
    Result gum = answer.has("b", mean, u).result(Method.GUM, "b");
    assertThat(gum.estimate()).isCloseTo(mean, within(1e-4 * u));
    assertThat(gum.u()).isCloseTo(u, within(1e-4 * u));
  }

  @Test
  void integratesOutACommonOffsetAsDagostiniDoes() {
    Answer answer =
        Answer.to(
            """
            inputs: {a: {dist: flat}, b: {dist: flat}, z: {value: 0, u: 0.3}}
            observations:
              - {equation: a + z, readings: [5], noise: 0.1}
              - {equation: b + z, readings: [7.5], noise: {u: 0.4}}
            """);
    answer.has("a", 5, Math.hypot(0.1, 0.3)).has("b", 7.5, 0.5);
    double r = 0.09 / Math.hypot(0.1, 0.3) / 0.5;
    assertThat(answer.correlation(Method.GUM, "a", "b")).isCloseTo(r, within(1e-12));
    assertThat(answer.correlation(Method.MONTE_CARLO, "a", "b")).isCloseTo(r, within(0.02));
    assertThat(answer.evaluation().logEvidence()).isNaN();
    assertThat(answer.evaluation().informationBits()).isNaN();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "|",
        ", s: {dist: jeffreys}|, noise: s",
        ", s: {dist: jeffreys, max: 50}|, noise: s"
      })
  void unknownNoiseGivesTheBayesianTypeAUncertainty(String input, String noise) {
    Answer answer =
        Answer.to(
            "inputs: {q: {dist: flat}%s}\nobservations: [{equation: q, readings: %s%s}]"
                .formatted(
                    Objects.toString(input, ""),
                    Arrays.toString(TEN),
                    Objects.toString(noise, "")));
    answer.has("q", 10.05, Math.sqrt(9 / 70.0 * StatUtils.variance(TEN)));
    assertThat(answer.result(Method.GUM, "q").u())
        .isCloseTo(Math.sqrt(StatUtils.variance(TEN) / 10), within(1e-12));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"1, 3|1|1", "1, 2, 3|2|0.57735027", "1, 1, 3, 3|3|0.57735027"})
  void fewReadingsGiveAnIntervalAndPerhapsNoU(String readings, int dof, double scale) {
    for (String noise : new String[] {"", ", noise: s"}) {
      Answer answer =
          Answer.to(
              "inputs: {q: {dist: flat}%s}\nobservations: [{equation: q, readings: [%s]%s}]"
                  .formatted(noise.isEmpty() ? "" : ", s: {dist: jeffreys}", readings, noise));
      double half = scale * new TDistribution(dof).inverseCumulativeProbability(0.975);
      assertThat(answer.drawn("q").symmetricHigh()).isCloseTo(2 + half, within(0.15 * half / dof));
      assertThat(Double.isNaN(answer.drawn("q").u())).as("no u, %s", noise).isEqualTo(dof <= 2);
    }
  }

  @Test
  void heavyTailedNoiseDiscountsAnOutlier() {
    TDistribution t = new TDistribution(4);
    Moments exact =
        Moments.of(
            mu ->
                normal(mu, 0, 10)
                    * DoubleStream.of(1, 1.1, 0.9, 3)
                        .map(y -> t.density((y - mu) / 0.1) / 0.1)
                        .reduce(1, (a, b) -> a * b),
            -3,
            6);
    Answer answer =
        Answer.to(
            """
            inputs: {mu: {value: 0, u: 10}}
            observations: [{equation: mu, readings: [1, 1.1, 0.9, 3], noise: {u: 0.1, dof: 4}}]
            """);
    assertThat(answer.has("mu", exact).evaluation().logEvidence())
        .isCloseTo(Math.log(exact.mass()), within(0.02));
  }

  @Test
  void rectangularNoiseLeavesWhatEveryReadingAllows() {
    Answer answer =
        Answer.to(
            """
            inputs: {mu: {min: 0, max: 10}}
            observations:
              - {equation: mu, readings: [4.51, 4.52, 4.53, 4.6, 5.49], noise: {half_width: 0.5}}
            """);
    answer.has("mu", 5, 0.02 / Math.sqrt(12));
    assertThat(answer.evaluation().logEvidence()).isCloseTo(Math.log(0.002), within(0.03));
    assertThat(answer.evaluation().informationBits())
        .isCloseTo(Math.log(500) / Math.log(2), within(0.04));
  }

  @Test
  void noiseWithComponentsIsTheirSum() {
    NormalDistribution unit = new NormalDistribution();
    DoubleUnaryOperator sum =
        e ->
            unit.cumulativeProbability((e + 0.5) / 0.1)
                - unit.cumulativeProbability((e - 0.5) / 0.1);
    Answer.to(
            """
            inputs: {mu: {dist: flat}}
            observations:
              - {equation: mu, readings: [1, 1.9, 1.1], noise: {u: 0.1, components: {step: {resolution: 1}}}}
            """)
        .has(
            "mu",
            Moments.of(
                mu ->
                    sum.applyAsDouble(1 - mu)
                        * sum.applyAsDouble(1.9 - mu)
                        * sum.applyAsDouble(1.1 - mu),
                0,
                3));
  }

  @Test
  void noiseMayUseAnInputAndAGivenValue() {
    Answer.to(
            """
            inputs: {g: {value: 2, u: 0.5, dist: lognormal}}
            observations: [{equation: g*x, readings: [2.5, 3.6], with: {x: [1, 2]}, noise: 0.2*g*x}]
            """)
        .has(
            "g",
            Moments.of(
                g -> {
                  double s = Math.sqrt(Math.log(1 + 0.0625));
                  return normal(Math.log(g), Math.log(2) - s * s / 2, s)
                      / g
                      * normal(2.5, g, 0.2 * g)
                      * normal(3.6, 2 * g, 0.4 * g);
                },
                0.01,
                8));
  }

  @ParameterizedTest
  @CsvSource({"-1, 1", "-1e-6, 1e-6", "-1000, 1", "3e6, 1e6"})
  void aBoundTruncates(double reading, double noise) {
    double top = reading > 0 ? reading + 8 * noise : 20 * noise * noise / Math.max(noise, -reading);
    Moments exact = Moments.of(m -> Math.exp(-m * (m - 2 * reading) / (2 * noise * noise)), 0, top);
    for (String prior : new String[] {"{dist: flat, min: 0}", "{min: 0, max: 1e8}"}) {
      Answer.to(
              "inputs: {m: %s}\nobservations: [{equation: m, readings: [%s], noise: %s}]"
                  .formatted(prior, reading, noise))
          .has("m", exact);
    }
  }

  @Test
  void aSingularPriorMovesAsOne() {
    Answer answer =
        Answer.to(
            """
            inputs: {a: {value: 0, u: 1}, b: {value: 5, u: 2}, c: 3}
            correlations: [[a, b, -1]]
            observations: [{equation: a + c, readings: [4], noise: 1}]
            """);
    answer.has("a", 0.5, Math.sqrt(0.5)).has("b", 4, Math.sqrt(2));
    assertThat(answer.drawn("c").u()).isZero();
  }

  @Test
  void correlatedShapesKeepTheirCorrelationUnderWeakData() {
    Answer answer =
        Answer.to(
            """
            inputs:
              a: {min: 0, max: 1}
              b: {value: 0, u: 0.3, components: {step: {half_width: 1}}}
            correlations: [[a, b, 0.7]]
            observations: [{equation: a, readings: [0.5], noise: 1000}]
            """);
    answer.has("a", 0.5, Math.sqrt(1 / 12.0)).has("b", 0, Math.sqrt(0.09 + 1 / 3.0));
    assertThat(answer.correlation(Method.MONTE_CARLO, "a", "b")).isCloseTo(0.7, within(0.02));
  }

  @Test
  void pairedReadingsAreAMultivariateT() {
    Answer answer =
        Answer.to(
            """
            inputs:
              v: {readings: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
              i: {readings: [2, 1, 4, 3, 6, 5, 8, 7, 10, 9]}
            paired: [[v, i]]
            observations: [{equation: v, readings: [7], noise: 1}]
            """);
    TDistribution t = new TDistribution(8);
    double scale = Math.sqrt(82.5 / 10 / 8);
    Moments v = Moments.of(x -> t.density((x - 5.5) / scale) * normal(7, x, 1), -5, 20);
    assertThat(answer.has("v", v).drawn("i").estimate())
        .isCloseTo(5.5 + 77.5 / 82.5 * (v.mean() - 5.5), within(0.03));
  }

  @Test
  void samplesAreReweighted() {
    double near = normal(1, 1.2, 0.5);
    double far = normal(2, 1.2, 0.5);
    double share = far / (near + far);
    Answer.to(
            """
            inputs: {x: {samples: [1, 2, 50]}}
            observations: [{equation: x, readings: [1.2], noise: 0.5}]
            """)
        .has("x", 1 + share, Math.sqrt(share * (1 - share)));
  }

  @Test
  void anInputThatNoObservationMovesKeepsItsDegreesOfFreedom() {
    Answer answer =
        Answer.to(
            """
            inputs: {a: {dist: flat}, b: {value: 0, u: 1, dof: 5}}
            outputs: {y: 2*a, sum: a + b}
            observations: [{equation: y, readings: [2], noise: 2}]
            """);
    assertThat(answer.result(Method.GUM, "sum").dof()).isCloseTo(20, within(1e-9));
    answer.has("a", 1, 1);
  }

  @Test
  void warnsOfReadingsThatTheModelCannotExplain() {
    Answer answer =
        Answer.to(
            "inputs: {x: {min: 0, max: 1}}\nobservations: [{equation: x, readings: [6], noise: 0.1}]");
    assertThat(answer.evaluation().status()).isEqualTo(Status.WARNING);
    assertThat(answer.evaluation().messages())
        .anyMatch(text -> text.contains("about 50 times their noise"));
  }

  @Test
  void warnsWhereTheEquationHasNoValue() {
    Answer answer =
        Answer.to(
            """
            inputs: {x: {value: 0.2, u: 1}}
            observations: [{equation: sqrt(x), readings: [0.1], noise: 2}]
            """);
    answer.has("x", Moments.of(x -> normal(x, 0.2, 1) * normal(0.1, Math.sqrt(x), 2), 0, 8));
    assertThat(answer.evaluation().status()).isEqualTo(Status.WARNING);
    assertThat(answer.evaluation().messages())
        .anyMatch(text -> text.contains("taken as impossible"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "{equation: mux, readings: [1], noise: 1}|Did you mean 'mu'?",
        "{equation: mu, readings: [], noise: 1}|`readings` is empty",
        "{equation: mu, readings: [1], noise: 0}|must be above 0",
        "{equation: mu*x, readings: [1, 2], with: {x: [1]}, noise: 1}|`with.x` has 1 values",
        "{equation: mu, readings: [1], with: {mu: [1]}, noise: 1}|already a quantity",
        "{equation: mu, readings: [1], noise: {u: mu}}|would be a column",
        "{equation: mu, readings: [1], nois: 1}|'noise'"
      })
  void refusesAFaultyObservation(String observation, String message) {
    assertThatThrownBy(
            () -> Answer.config("inputs: {mu: {dist: flat}}\nobservations: [" + observation + "]"))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(message);
  }

  /** JCGM 100 H.3. With its noise unknown, the line is a t with 9 dof about the published fit. */
  @Test
  void calibratesTheThermometerOfJcgm100H3() {
    Answer answer =
        Answer.to(
            """
        inputs: {y1: {dist: flat}, y2: {dist: flat}}
        observations:
          - equation: y1 + y2*(t - 20)
            readings: [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160]
            with: {t: [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]}
        outputs: {at_30: y1 + 10*y2}
        """);
    assertThat(answer.drawn("at_30").estimate()).isCloseTo(-0.1494, within(0.0002));
    assertThat(answer.drawn("at_30").u() / Math.sqrt(9.0 / 7)).isCloseTo(0.0041, within(0.00015));
    assertThat(answer.correlation(Method.MONTE_CARLO, "y1", "y2")).isCloseTo(-0.930, within(0.005));
  }

  @Test
  void aNarrowComponentOnlyBlursTheEdgesOfAWideOne() {
    String job =
        "inputs: {m: {dist: flat}}\nobservations: [{equation: m, readings: [%s], noise: {half_width: 1, components: {jitter: {u: 0.001}}}}]";
    Answer.to(job.formatted("1")).has("m", 1, Math.sqrt(1.0 / 3 + 1e-6));
    Answer.to(job.formatted("1, 2.9")).has("m", 1.95, Math.sqrt(0.01 / 12 + 1e-6));
  }

  @Test
  void aScaleNeedsNoStartInAnyUnit() {
    for (String prior : List.of("min: 0", "value: 1")) {
      Answer answer =
          Answer.to(
              "inputs: {f: {dist: flat, %s}}\nobservations: [{equation: f, readings: [7e-34], noise: 1e-34}]"
                  .formatted(prior));
      answer.has("f", 7e-34, 1e-34);
      assertThat(answer.result(Method.GUM, "f").estimate()).isCloseTo(7e-34, within(1e-38));
    }
  }

  @ParameterizedTest
  @CsvSource({"x + zero, true", "x, false", "zero, false"})
  void rowsAreTiedOnlyIfEachInformsASharedInput(String equation, boolean isTied) {
    String job =
        "inputs: {x: {value: 0, u: 1}, zero: {value: 0, u: 1, shared: true}}\nobservations: [{equation: %s, readings: [1], noise: 1}]";
    assertThat(Answer.config(job.formatted(equation)).update().tiesRows()).isEqualTo(isTied);
  }
}
