package io.fleetcal.propagation;

import static io.fleetcal.propagation.Models.drawn;
import static io.fleetcal.propagation.Models.evaluate;
import static io.fleetcal.propagation.Models.gum;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.InputException;
import io.fleetcal.propagation.Evaluation.Status;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Ordinary models whose plain answer would be wrong. */
class DoubtfulModelsTest {
  private static final String IMPEDANCE =
      """
      inputs:
        V: {value: 4.999, u: 0.0032, dof: 5}
        I: {value: 0.019661, u: 0.0000095, dof: 5}
        phi: {value: 1.04446, u: 0.00075, dof: 5}
        other: {value: 0, u: 0.295716826846, dof: 5}
      correlations: [[V, I, -0.36], [V, phi, 0.86], [I, phi, -0.65]]
      outputs: {X: V*sin(phi)/I, Z: V/I, sum: X + other}
      draws: 100000
      """;

  private static final String THREE_BOXES =
      """
      inputs: {a: {min: 0, max: 1}, b: {min: 0, max: 1}, c: {min: 0, max: 1}}
      correlations: [[a, b, -0.495], [a, c, -0.495], [b, c, -0.495]]
      draws: 20000
      """;

  /** The inputs of JCGM 100 H.2. Any linear function of one sample has that sample's dof. */
  @Test
  void correlatedInputsWithEqualDofAreOneSet() {
    Evaluation evaluation = evaluate(IMPEDANCE);
    assertThat(gum(evaluation, "X").u()).isCloseTo(0.295716826846, within(1e-9));
    assertThat(gum(evaluation, "X").dof()).isCloseTo(5, within(1e-9));
    assertThat(gum(evaluation, "Z").dof()).isCloseTo(5, within(1e-9));
    assertThat(gum(evaluation, "X").high()).isCloseTo(220.6067, within(0.001));
    assertThat(gum(evaluation, "sum").dof()).isCloseTo(10, within(1e-6));
    assertThat(drawn(evaluation, "X").symmetricHigh()).isCloseTo(220.6067, within(0.02));
    assertThat(evaluation.gumValidity()).containsEntry("X", true);
    assertThat(evaluation.messages()).isEmpty();
  }

  @Test
  void unequalDofAreSaidToBeApproximate() {
    assertThat(evaluate(IMPEDANCE.replace("0.0032, dof: 5", "0.0032, dof: 6")).messages())
        .anyMatch(message -> message.contains("approximate"));
  }

  /** For any shapes the sum has u² = 3 (1 − 2·0.495)/12, and the difference 2 (1 + 0.495)/12. */
  @Test
  void aMissedCorrelationWithholdsOnlyWhatItSpoils() {
    Evaluation evaluation = evaluate(THREE_BOXES + "outputs: {sum: a + b + c, difference: a - b}");
    assertThat(gum(evaluation, "sum").u()).isCloseTo(0.05, within(1e-9));
    assertThat(evaluation.results())
        .noneMatch(
            result -> result.quantity().equals("sum") && result.method() == Method.MONTE_CARLO);
    assertThat(evaluation.gumValidity()).doesNotContainKey("sum");
    assertThat(evaluation.status()).isEqualTo(Status.FAILED);
    assertThat(evaluation.messages())
        .anyMatch(message -> message.startsWith("No Monte Carlo result for 'sum'"));

    evaluation = evaluate(THREE_BOXES + "outputs: {mixed: a - b + 10*c}");
    assertThat(drawn(evaluation, "mixed").u()).isCloseTo(Math.sqrt(102.99 / 12), within(0.05));
    assertThat(evaluation.status()).isEqualTo(Status.OK);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      sqrt(a^2 + b^2)          | gum
      sqrt(a^2 + b^2)          | both
      hypot(a, b + 0.001)      | gum
      a + abs(b)               | gum
      a + b^3                  | gum
      a + b*(a - 1)            | gum
      a + 1e-6*sqrt(1 + b)     | gum
      """)
  void anInputThatTheFirstOrderMissesIsWarnedOf(String equation, String method) {
    Evaluation evaluation =
        evaluate(
            "inputs: {a: {value: 1, u: 0.01}, b: {value: 0, u: 10}}\noutputs: {y: '%s'}\ndraws: 1000\nmethod: %s"
                .formatted(equation, method));
    assertThat(evaluation.status()).isNotEqualTo(Status.OK);
    assertThat(evaluation.messages()).anyMatch(message -> message.contains("first-order u of 'y'"));
  }

  /** The product of two normals about 0 has the product of their u. */
  @Test
  void theWarningGivesTheSecondOrderUAndSparesWhatCancels() {
    String inputs = "inputs: {a: {value: 0, u: 2}, b: {value: 0, u: 3}}\nmethod: gum\n";
    assertThat(evaluate(inputs + "outputs: {y: a*b}").messages())
        .singleElement()
        .asString()
        .contains("about 6.0");
    assertThat(
            evaluate(
                    inputs
                        + "correlations: [[a, b, 1]]\noutputs: {y: exp(3*a - 2*b), z: (a + 100)*(b + 100)}")
                .messages())
        .isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      {readings: [20.2, 20.2, 20.2]}                                  | gum         | WARNING
      {readings: [20.2, 20.2, 20.2]}                                  | monte_carlo | WARNING
      {readings: [20.2, 20.2], components: {gain: {u: 1e-4}}}         | both        | WARNING
      {value: 1, components: {repeat: {readings: [3, 3]}}}            | both        | WARNING
      {samples: [1, 1]}                                               | both        | WARNING
      {value: 0, u_rel: 0.01}                                         | both        | WARNING
      {readings: [20.2, 20.2], components: {step: {resolution: 0.1}}} | both        | OK
      {readings: [20.2, 20.2], noise: 0.1}                            | both        | OK
      {value: 1, u: 0}                                                | both        | OK
      """)
  void aUOfZeroThatWasNotStatedIsWarnedOf(String input, String method, Status status) {
    assertThat(
            evaluate(
                    "inputs: {x: %s}\noutputs: {y: x}\ndraws: 1000\nmethod: %s"
                        .formatted(input, method))
                .status())
        .isEqualTo(status);
  }

  /** Each is the value of a at a blank, whatever b and c are. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "a/(1 + (x/c)^b)",
        "a/(1 + exp(b*(ln(x) - ln(c))))",
        "a - 1/(1 + (c/x)^b)",
        "a + sqrt(c*x)",
        "a + (1 - exp(-c*x))^b",
        "a - 1/(1 + 10^(b*(c - log10(x))))"
      })
  void aBlankHasNoSensitivityToTheShapeOfACurve(String equation) {
    Evaluation evaluation =
        evaluate(
            "inputs: {x: 0, a: {value: 2, u: 0.1}, b: {value: 0.8, u: 0.1}, c: {value: 40, u: 2}}\nmethod: gum\noutputs: {y: '%s'}"
                .formatted(equation));
    assertThat(gum(evaluation, "y").u()).isEqualTo(0.1);
    assertThat(evaluation.messages()).isEmpty();
  }

  @Test
  void aRootThatOnlyPassesThroughZeroStillHasNoDerivative() {
    assertThat(
            evaluate("inputs: {x: {value: 0, u: 1}}\nmethod: gum\noutputs: {y: (x^3)^(1/3)}")
                .status())
        .isEqualTo(Status.FAILED);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      inputs: {x: 0.20+-0.01}                   | {value: 0.20, u: 0.01}
      inputs: {x: 0.20 +/- 0.01}                | {value: 0.20, expanded: 0.01, k: 2}
      inputs: {x: 0.20 ± 0.01 V}                | {value: 0.20, half_width: 0.01}
      inputs: {x: 5 ± 2%}                       | {value: 5, u_rel: 0.02}
      inputs: {x: 1.234(5)}                     | {value: 1.234, u: 0.005}
      inputs: {x: 6.674(15)e-11}                | {value: 6.674e-11, u: 0.015e-11}
      inputs: {x: {value: 1, u: 2%}}            | u_rel: 0.02
      inputs: {x: {value: 1+−0.1, u: 1}}        | inputs.x.value
      inputs: {x: {readings: [1, 2+-1]}}        | inputs.x.readings[1]
      inputs: {x: v +- w}                       | plus-minus
      coverage: 95%                             | 0.95
      outputs: {y: x*(2e1+-0.1)}                | plus-minus
      outputs: {y: x +- 0.1}                    | plus-minus
      outputs: {y: {equation: x, limits: [+-1, 2]}} | [lower, upper]
      measurements: {path: m, columns: {v: 0.2+-0.1}} | measurements.columns.v
      """)
  void aCertificatesNotationIsRefusedWithTheRightSpelling(String line, String advice) {
    String inputs = line.startsWith("inputs") ? "" : "\ninputs: {x: {value: 1, u: 1}}";
    String outputs = line.startsWith("outputs") ? "" : "\noutputs: {y: x}";
    assertThatThrownBy(() -> Models.read(line + inputs + outputs))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(advice);
  }

  @ParameterizedTest
  @ValueSource(strings = {"2*x+-1", "x*2+-1", "3+-2*x", "3 + -2*x", "x+-0", "`a+-b`"})
  void aNegativeTermIsStillArithmetic(String equation) {
    Evaluation evaluation =
        evaluate(
            "inputs: {x: {value: 1, u: 1}, a+-b: 1}\nmethod: gum\noutputs: {y: '%s'}"
                .formatted(equation));
    assertThat(gum(evaluation, "y").estimate()).isEqualTo(1);
  }

  @Test
  void dofThatTheDrawsIgnoreAreNamed() {
    String job = "inputs: {x: %s}\noutputs: {y: x}\ndraws: 1000";
    assertThat(evaluate(job.formatted("{min: 0, max: 1, dof: 4}")).messages())
        .singleElement()
        .asString()
        .contains("ignores the `dof` of 'x'");
    assertThat(evaluate(job.formatted("{value: 0, u: 1, dof: 4}")).messages()).isEmpty();
  }
}
