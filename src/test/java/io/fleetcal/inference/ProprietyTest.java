package io.fleetcal.inference;

import static io.fleetcal.inference.Answer.normal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.inference.Answer.Moments;
import io.fleetcal.propagation.Method;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Posteriors that do not exist, and some that only look so. */
class ProprietyTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "a: {dist: flat}, b: {dist: flat}|a + b|1, 2|, noise: 1|determine 'a', 'b'",
        "a: {dist: flat}, b: {dist: flat}|a|1, 2|, noise: 1|determine 'b'",
        "a: {dist: flat}, b: {dist: flat}|a*b|1, 2|, noise: 1|improper",
        "a: {dist: flat, min: 0}, b: {dist: flat, min: 0}|a*b|10, 11|, noise: 0.1|improper",
        "a: {dist: flat, min: 0}|exp(-a)|0.1|, noise: 0.1|determine 'a'",
        "a: {dist: flat}, b: {value: 1, u: 0.3}|a*b|8, 8.5|, noise: 0.16|determine 'a'",
        "a: {dist: flat}|tanh(a)|0.9|, noise: 0.1|determine 'a'",
        "a: {dist: jeffreys}|a|0.1|, noise: 0.1|determine 'a'",
        "a: {dist: flat}|a|1||state `noise`",
        "a: {value: 0, u: 1}|a|1, 1, 1||state `noise`",
        "a: {dist: flat}, b: {dist: flat}|a + b*x|1, 2|, with: {x: [0, 1]}|state `noise`",
        "a: {dist: flat}, s: {dist: jeffreys}|a|1|, noise: s|improper",
        "a: {dist: flat}|a|1, 3|, noise: {half_width: 0.5}|bounds of its noise",
        "a: {dist: flat}|sin(a)|0.5|, noise: 0.01|improper",
        "a: {value: 1, u: 0.1, dist: gamma}|a|1000|, noise: 1e-6|no probability",
        "a: {min: -2, max: -1}|ln(a)|1|, noise: 1|no finite value"
      })
  void failsWithAMessageAndNoNumber(
      String inputs, String equation, String readings, String rest, String message) {
    String job =
        "inputs: {%s}\nobservations: [{equation: %s, readings: [%s]%s}]"
            .formatted(inputs, equation, readings, rest == null ? "" : rest);
    assertThat(Answer.to(job).failure()).contains(message);
  }

  @Test
  void boundsMakeASumOfFlatInputsProper() {
    Answer answer =
        Answer.to(
            """
            inputs: {a: {dist: flat, min: 0}, b: {dist: flat, min: 0}}
            observations: [{equation: a + b, readings: [6], noise: 1e-4}]
            """);
    assertThat(answer.has("a", 3, Math.sqrt(3)).correlation(Method.MONTE_CARLO, "a", "b"))
        .isCloseTo(-1, within(1e-6));
  }

  @Test
  void aPlateauFarBelowThePeakIsLetPass() {
    double[] times = IntStream.range(0, 30).mapToDouble(i -> i / 6.0).toArray();
    double[] readings =
        IntStream.range(0, 30)
            .mapToDouble(i -> 2 * Math.exp(-0.7 * times[i]) + (i % 2 - 0.5) / 100)
            .toArray();
    Answer answer =
        Answer.to(
            "inputs: {a: {dist: flat}, k: {dist: flat}}\nobservations: [{equation: a*exp(-k*t), readings: %s, with: {t: %s}}]"
                .formatted(Arrays.toString(readings), Arrays.toString(times)));
    assertThat(answer.drawn("k").estimate()).isCloseTo(0.7, within(0.003));
  }

  @Test
  void aFlatPriorAtAVanishingSlopeIsStillProper() {
    Answer.to("inputs: {x: {dist: flat}}\nobservations: [{equation: x^2, readings: [0], noise: 1}]")
        .has("x", Moments.of(x -> normal(0, x * x, 1), -4, 4));
  }
}
