package io.fleetcal.propagation;

import static io.fleetcal.propagation.Models.drawn;
import static io.fleetcal.propagation.Models.evaluate;
import static io.fleetcal.propagation.Models.gum;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.InputException;
import io.fleetcal.propagation.Evaluation.BudgetLine;
import io.fleetcal.propagation.Evaluation.Result;
import io.fleetcal.propagation.Evaluation.Status;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GumTest {
  private static Evaluation firstOrder(String yaml) {
    return evaluate(yaml + "\nmethod: gum");
  }

  @Test
  void sharesHoldHalfOfEachCovarianceTerm() {
    Evaluation evaluation =
        firstOrder(
            """
            inputs: {a: {value: 1, components: {p: {u: 3}, q: {u: 4}}}, b: {value: 2, u: 1}, c: 7}
            correlations: [[a, b, -0.5]]
            outputs: {y: a + 2*b + c}""");
    // 25 + 4 - 10, of which a has 25 - 5.
    assertThat(gum(evaluation, "y").u()).isCloseTo(Math.sqrt(19), within(1e-14));
    assertThat(evaluation.budget())
        .extracting(BudgetLine::input)
        .containsExactly("a.p", "a.q", "b", "c");
    assertThat(evaluation.budget().stream().mapToDouble(line -> 19 * line.share()).toArray())
        .containsExactly(new double[] {7.2, 12.8, -1, 0}, within(1e-13));
  }

  @Test
  void aPairedSetCountsAsOneInput() {
    Evaluation evaluation =
        firstOrder(
            """
            inputs:
              a: {readings: [1, 2, 3, 6], components: {spec: {u: 1, dof: 10}}}
              b: {readings: [1, 1, 1, 1.0]}
              c: {readings: [0, 2, 2, 4]}
            paired: [[a, b, c]]
            outputs: {y: a + b - c}""");
    // The differences 1, 0, 1, 2 have a mean whose variance is 1/6.
    double variance = 1.0 / 6 + 1;
    assertThat(gum(evaluation, "y").u()).isCloseTo(Math.sqrt(variance), within(1e-14));
    assertThat(gum(evaluation, "y").dof())
        .isCloseTo(variance * variance / (1.0 / 36 / 3 + 0.1), within(1e-11));
  }

  @Test
  void coverageFactorAndConformanceUseTheDofRoundedDown() {
    Result y =
        gum(
            firstOrder(
                "inputs: {x: {value: 0, u: 1, dof: 2.9}}\noutputs: {y: {equation: x, limits: [null, 1]}}"),
            "y");
    // The t distribution with 2 dof has a closed form.
    assertThat(y.k()).isCloseTo(0.95 * Math.sqrt(2 / (1 - 0.95 * 0.95)), within(1e-12));
    assertThat(y.pConform()).isCloseTo(0.5 + 0.5 / Math.sqrt(3), within(1e-13));
  }

  @Test
  void keepsItsDigitsWhenInputsCancelOrAreTiny() {
    Evaluation evaluation =
        firstOrder(
            """
            inputs: {p: {value: 1, u: 0.3}, q: {value: 3, u: 0.1}, t: {value: 0, u: 1e-200}}
            correlations: [[p, q, 1]]
            outputs: {cancelled: p - 3*q, tiny: 2*t}""");
    assertThat(gum(evaluation, "cancelled").u()).isLessThan(1e-15);
    assertThat(gum(evaluation, "tiny").u()).isEqualTo(2e-200);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          y^2 = 4*x              | 3    | 2                  | 1
          y^2 = 4*x              | -0.1 | -2                 | 1
          exp(y) = 1e9*x         | 0    | 20.72326583694641  | 1
          sin(y) = x/2           | 1.5  | 0.5235987755982988 | 0.5773502691896258
          atan(y - 5) = x - 1    | 50   | 5                  | 1
          sqrt(y) = x/100        | 1    | 1e-4               | 2e-4
          ln(y) = x              | 0    | 2.718281828459045  | 2.718281828459045
          1/(y - 1) = -x         | 1.2  | 0                  | 1
          (y - 9)^2 = x/1e4      | 1    | 8.99               | 0.005
          y + 1e7 = 1e7*x        | 3    | 0                  | 1e7
          1e-30*y^3 = 8e-57*x    | 1    | 2e-9               | 6.666666666666667e-10
          """)
  void solvesForTheRootNearTheStart(String equation, double near, double root, double slope) {
    String yaml =
        "inputs: {x: {value: 1, u: 1e-7}}\ndraws: 2000\noutputs: {z: 2*y, y: {solve: '%s', near: %s}}";
    Evaluation evaluation = evaluate(yaml.formatted(equation, near));
    double u = 1e-7 * slope;
    assertThat(gum(evaluation, "y").estimate()).isCloseTo(root, within(1e-4 * u));
    assertThat(gum(evaluation, "z").u()).isCloseTo(2 * u, within(1e-8 * u));
    assertThat(drawn(evaluation, "y").estimate()).isCloseTo(root, within(0.1 * u));
    assertThat(drawn(evaluation, "y").u()).isCloseTo(u, within(0.1 * u));
    assertThat(evaluation.invalidDraws()).isZero();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          sqrt(x - 1)                    | FAILED  | sqrt of a negative number in sqrt(x - 1)
          sqrt(x)                        | FAILED  | derivative by 'x' does not exist
          {solve: y^2 = x - 1, near: 1}  | FAILED  | finds no solution near 1
          {solve: 1/y = x, near: 1}      | FAILED  | finds no solution near 1
          {solve: exp(y) = x, near: 1}   | FAILED  | finds no solution near 1
          x^2                            | WARNING | is 0, and with second-order terms about 1.4
          """)
  void saysWhenItHasNoAnswer(String output, Status status, String message) {
    Evaluation evaluation = firstOrder("inputs: {x: {value: 0, u: 1}}\noutputs:\n  y: " + output);
    assertThat(evaluation.status()).isEqualTo(status);
    assertThat(evaluation.messages().get(0)).contains(message);
  }

  @Test
  void anExactInputNeedsNoDerivative() {
    Evaluation evaluation =
        firstOrder("inputs: {x: {value: 1, u: 1}, c: 0}\noutputs: {y: x + sqrt(c)}");
    assertThat(gum(evaluation, "y").u()).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          outputs: {y: z + a, z: w, w: y}                | cycle: y -> z -> w -> y
          outputs: {y: a + bb}                           | outputs.y: unknown name 'bb'
          outputs: {y: {equation: a, limits: [b, 2]}}    | 'b' would be a column here
          outputs: {y: {equation: a, limits: [3, 2]}}    | lower one first
          outputs: {a: b}                                | name of another quantity
          outputs: {y: {solve: a = b, near: 1}}          | does not depend on 'y'
          outputs: {y: {solve: y = b}}                   | `solve` and `near` go together
          outputs: {y: a +}                              | outputs.y: syntax error at character 4
          outputs: {}                                    | 'outputs' is missing or empty
          correlations: [[a, b, 1.1]]                    | must be from -1 to 1
          correlations: [[a, b, 0.1], [b, a, 0.1]]       | stated twice
          correlations: [[a, x, 0.1]]                    | unknown quantity 'x'
          correlations: [[a, d, 0.1], [a, b, 0.9], [b, c, 0.9]] | among 'a', 'b', 'c' are impossible
          correlations: [[a, c, 0.99]]                   | their shapes allow -0.9772 to 0.9772
          paired: [[a, d]]                               | must be given as `readings`
          paired: [[d, e]]                               | equally many readings
          paired: [[d, f]]                               | needs more readings
          draws: 1e13                                    | from 100 to 1000000000000
          """)
  void refusesAModelThatCannotBeUsed(String line, String message) {
    String inputs =
        """
        inputs: {a: {value: 0, u: 1}, b: {value: 0, u: 1}, c: {min: 0, max: 1},
                 d: {readings: [1, 2]}, e: {readings: [1, 2, 4]}, f: {readings: [3, 5]}}
        """;
    assertThatThrownBy(
            () ->
                Models.read(
                    inputs + line + (line.startsWith("outputs") ? "" : "\noutputs: {y: a}")))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void findsARootThatLiesWithinRoundingOfTheStart() {
    for (int i = 0; i < 100; i++) {
      double reading = 5.4 + i / 80.0;
      double root = Math.log((reading - 0.15) / 5.2) / 0.22;
      String job =
          "inputs: {r: {value: %s, u: 0.01}}\noutputs: {x: {solve: 5.2*exp(0.22*x) + 0.15 = r, near: %s}}\nmethod: gum";
      assertThat(gum(evaluate(job.formatted(reading, root + 3e-16)), "x").estimate())
          .isCloseTo(root, within(1e-12));
    }
  }
}
