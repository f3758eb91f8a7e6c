package io.fleetcal.inference;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.propagation.Evaluation.Result;
import io.fleetcal.propagation.Evaluation.Status;
import io.fleetcal.propagation.Method;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** First-order answers when the noise is taken from the residuals. */
class LeastSquaresTest {
  private static final String THERMOMETER =
      """
      inputs: {y1: {dist: flat}, y2: {dist: flat}%s}
      observations:
        - equation: y1 + y2*(t - 20)
          readings: [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160]
          with: {t: [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]}
          %s
      outputs: {b30: y1 + 10*y2}
      """;

  private static void assertLine(Answer answer) {
    assertThat(answer.result(Method.GUM, "y1").estimate()).isCloseTo(-0.1712, within(5e-5));
    assertThat(answer.result(Method.GUM, "y1").u()).isCloseTo(0.0029, within(5e-5));
    assertThat(answer.result(Method.GUM, "y2").u()).isCloseTo(0.00067, within(5e-6));
    assertThat(answer.correlation(Method.GUM, "y1", "y2")).isCloseTo(-0.930, within(5e-4));
    Result at30 = answer.result(Method.GUM, "b30");
    assertThat(at30.u()).isCloseTo(0.0041, within(5e-5));
    assertThat(at30.dof()).isCloseTo(9, within(1e-9));
    assertThat(at30.k()).isCloseTo(2.262, within(5e-4));
    assertThat(answer.evaluation().status()).isEqualTo(Status.OK);
  }

  /** JCGM 100 H.3.3 and H.3.4. The posterior is exactly that t. */
  @Test
  void theGumsCalibrationLine() {
    assertLine(Answer.to(THERMOMETER.formatted("", "") + "method: gum"));
    Answer both = Answer.to(THERMOMETER.formatted("", ""));
    assertLine(both);
    assertThat(both.evaluation().gumValidity()).containsEntry("b30", true);
  }

  @Test
  void aNamedNoiseIsReportedToo() {
    Answer answer =
        Answer.to(THERMOMETER.formatted(", s: {dist: jeffreys}", "noise: 2*s") + "method: gum");
    assertLine(answer);
    assertThat(answer.result(Method.GUM, "s").estimate()).isCloseTo(0.0035 / 2, within(3e-5));
  }

  /**
   * Two means with their own scatter and a Type B zero: Welch and Satterthwaite's textbook case.
   */
  @Test
  void eachNoiseHasItsOwnDof() {
    Result difference =
        Answer.to(
                """
        inputs: {a: {dist: flat}, d: {dist: flat}, zero: {value: 0, u: 0.5}}
        observations:
          - {equation: a, readings: [1, 2, 3]}
          - {equation: a + d + zero, readings: [4, 6, 8, 10, 12]}
        method: gum
        """)
            .result(Method.GUM, "d");
    double variance = 1 / 3.0 + 2 + 0.25;
    assertThat(difference.estimate()).isCloseTo(6, within(1e-9));
    assertThat(difference.u()).isCloseTo(Math.sqrt(variance), within(1e-9));
    assertThat(difference.dof()).isCloseTo(variance * variance / (1 / 18.0 + 1), within(1e-6));
  }

  @Test
  void aLineThroughTwoPointsSaysNothingOfTheNoise() {
    assertThat(
            Answer.to(
                    """
        inputs: {a: {dist: flat}, b: {dist: flat}}
        observations: [{equation: a + b*t, readings: [1.1, 2.3], with: {t: [1, 2]}}]
        method: gum
        """)
                .failure())
        .contains("match its readings exactly");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      {dist: flat, min: 0}       | WARNING
      {min: -0.3, max: 0.3}      | WARNING
      {value: 0, u: 0.1, dof: 3} | WARNING
      {min: -50, max: 50}        | OK
      """)
  void aPriorWhoseShapeMattersIsNotReplacedSilently(String prior, Status status) {
    Answer answer =
        Answer.to(
            "inputs: {m: %s}\nobservations: [{equation: m, readings: [-0.2], noise: 0.2}]\nmethod: gum"
                .formatted(prior));
    assertThat(answer.evaluation().status()).isEqualTo(status);
  }

  @ParameterizedTest
  @CsvSource({"0.4, WARNING", "0.01, OK"})
  void anObservationThatIsFarFromLinearIsWarnedOf(double noise, Status status) {
    Answer answer =
        Answer.to(
            "inputs: {k: {value: 0, u: 3}}\nobservations: [{equation: exp(k), readings: [1], noise: %s}]\nmethod: gum"
                .formatted(noise));
    assertThat(answer.evaluation().status()).isEqualTo(status);
  }

  /** The offset has the u of the sum, which the draws would nearly double. */
  @Test
  void whatIsInferredThroughAMissedCorrelationHasOnlyItsGumResult() {
    Answer answer =
        Answer.to(
            """
        inputs: {a: {min: 0, max: 1}, b: {min: 0, max: 1}, c: {min: 0, max: 1}, offset: {dist: flat}}
        correlations: [[a, b, -0.495], [a, c, -0.495], [b, c, -0.495]]
        observations: [{equation: offset + a + b + c, readings: [2], noise: 1e-4}]
        draws: 1000
        """);
    assertThat(answer.result(Method.GUM, "offset").u()).isCloseTo(0.05, within(1e-6));
    assertThat(answer.evaluation().results()).allMatch(result -> result.method() == Method.GUM);
    assertThat(answer.evaluation().status()).isEqualTo(Status.FAILED);
  }
}
