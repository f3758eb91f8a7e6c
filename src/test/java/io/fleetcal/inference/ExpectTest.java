package io.fleetcal.inference;

import static io.fleetcal.inference.Answer.normal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.InputException;
import io.fleetcal.inference.Answer.Moments;
import io.fleetcal.propagation.Method;
import org.apache.commons.math3.analysis.solvers.BrentSolver;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Iuculano's (20), against tilts that are known in closed form or by quadrature. */
class ExpectTest {
  private static final String TWO = "inputs: {a: {value: 0, u: 1}, b: {value: 0, u: 1}}\n";

  private static void assertNats(Answer answer, double nats, double room) {
    assertThat(answer.evaluation().informationBits() * Math.log(2)).isCloseTo(nats, within(room));
  }

  @Test
  void aMeanTiltsARectangleToAnExponential() {
    double rate =
        new BrentSolver(1e-10)
            .solve(100, l -> Moments.of(x -> Math.exp(l * x), 0, 1).mean() - 0.3, -9, 0);
    Moments exact = Moments.of(x -> Math.exp(rate * x), 0, 1);
    Answer answer = Answer.to("inputs: {x: {min: 0, max: 1}}\nexpect: [{of: x, equals: 0.3}]");
    assertNats(answer.has("x", exact), 0.3 * rate - Math.log(exact.mass()), 1e-6);
    assertThat(answer.evaluation().results()).noneMatch(result -> result.method() == Method.GUM);
    assertThat(answer.evaluation().logEvidence()).isNaN();
  }

  @Test
  void reachesAFarTailAloneAndJointly() {
    assertNats(Answer.to(TWO + "expect: [{of: a, at_least: 40}]").has("a", 40, 1), 800, 1e-4);
    Answer joint = Answer.to(TWO + "expect: [{of: a + b, at_most: -30}]");
    assertThat(joint.drawn("a").estimate()).isCloseTo(-15, within(0.04));
    assertNats(joint, 225, 1e-3);
  }

  @Test
  void aBoundThatHoldsChangesNothing() {
    Answer answer =
        Answer.to(TWO + "expect: [{of: a^2, at_most: 4}, {of: a*b, at_least: -1, at_most: 1}]");
    assertNats(answer.has("a", 0, 1), 0, 0);
  }

  @Test
  void aBoundThatAnotherConstraintMeetsIsLetGo() {
    assertNats(
        Answer.to(TWO + "expect: [{of: a^2, at_least: 3}, {of: a, equals: 2}]").has("a", 2, 1),
        2,
        1e-6);
  }

  @Test
  void aProductCorrelates() {
    // The precision matrix has -l off its diagonal, so the covariance is l/(1 - l^2).
    double l = (Math.sqrt(17) - 1) / 4;
    Answer answer = Answer.to(TWO + "expect: [{of: a*b, equals: 2}]\ndraws: 200000");
    assertThat(answer.correlation(Method.MONTE_CARLO, "a", "b")).isCloseTo(l, within(0.01));
    assertThat(answer.drawn("a").u()).isCloseTo(Math.sqrt(2 / l), within(0.02));
    assertNats(answer, 2 * l + Math.log(1 - l * l) / 2, 0.01);
  }

  @ParameterizedTest
  @CsvSource({"1e-12", "100"})
  void aVarianceMayShrinkOrGrow(double variance) {
    Answer answer = Answer.to(TWO + "expect: [{of: a^2, equals: " + variance + "}]");
    assertNats(
        answer.has("a", 0, Math.sqrt(variance)), (variance - 1 - Math.log(variance)) / 2, 1e-4);
  }

  /** Iuculano's (21) and (23). */
  @Test
  void aFlatPriorWithAMeanAndAVarianceIsNormal() {
    Answer answer =
        Answer.to(
            """
            inputs: {y: {dist: flat}, w: {dist: flat, min: 0}}
            expect: [{of: y, equals: 5}, {of: (y - 5)^2, equals: 4}, {of: w, equals: 3}]
            """);
    answer.has("y", 5, 2).has("w", 3, 3);
    assertThat(answer.drawn("y").symmetricHigh()).isCloseTo(5 + 1.96 * 2, within(0.12));
  }

  @Test
  void flatPriorsMayBeConfinedJointly() {
    Answer answer =
        Answer.to(
            """
            inputs: {x: {dist: flat}, y: {value: 1, u: 1}}
            expect: [{of: (x - y)^2, equals: 3}]
            """);
    assertThat(answer.drawn("x").u()).isCloseTo(2, within(0.05));
  }

  @Test
  void constraintsThatSayTheSameThingAgree() {
    Answer.to(TWO + "expect: [{of: a, equals: 1}, {of: 2*a + 1, equals: 3}]").has("a", 1, 1);
  }

  @Test
  void isAppliedBeforeTheObservations() {
    Answer answer =
        Answer.to(
            TWO
                + "expect: [{of: a, equals: 2}]\nobservations: [{equation: a, readings: [0], noise: 1}]");
    assertNats(answer.has("a", 1, Math.sqrt(0.5)), (0.5 - Math.log(0.5)) / 2, 1e-5);
    assertThat(answer.evaluation().logEvidence())
        .isCloseTo(Math.log(normal(0, 2, Math.sqrt(2))), within(1e-5));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "x: {min: 0, max: 1}|{of: x, equals: 2}|{of: x, equals: 2}",
        "x: {min: 0, max: 1}|{of: x, equals: 1}|{of: x, equals: 1}",
        "x: {value: 0, u: 1}|{of: x^2, at_most: -1}|at_most: -1",
        "x: {value: 0, u: 1}|{of: x, equals: 1}, {of: x, at_least: 2}|equals: 1} and {of: x, at_least: 2}",
        "x: {value: 0, u: 1}|{of: x, equals: 2}, {of: x^2, equals: 3}|equals: 3",
        "x: {min: 0, max: 1}, y: {min: 0, max: 1}|{of: x + y, equals: 3}|{of: x + y, equals: 3}",
        "x: {value: 0, u: 1, dof: 4}|{of: x, equals: 1}|too heavy",
        "x: {dist: flat}|{of: x, equals: 1}|do not confine",
        "x: {value: 0, u: 1}|{of: ln(x), equals: 1}|undefined",
        "x: 3|{of: x, equals: 1}|nothing in it is uncertain",
        "x: {value: 0, u: 1}|{of: x}|give either"
      })
  void refusesByNameWhatCannotBeMet(String inputs, String constraints, String message) {
    assertThatThrownBy(
            () -> Answer.config("inputs: {%s}\nexpect: [%s]".formatted(inputs, constraints)))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void aVarianceConfinesATWhoseOwnMomentsDoNotExist() {
    String job = "inputs: {a: {value: 0, u: 1, dof: %d}}\nexpect: [%s]";
    Answer.to(job.formatted(3, "{of: a^2, equals: 1}")).has("a", 0, 1);
    Answer.to(job.formatted(1, "{of: a^2, at_most: 1}")).has("a", 0, 1);
    Answer.to(job.formatted(9, "{of: a, equals: 1}, {of: (a - 1)^2, equals: 1}")).has("a", 1, 1);
  }

  @Test
  void reachesAFarTailTowardABound() {
    // A tilted gamma keeps its shape, and so its relative u.
    Answer.to("inputs: {a: {value: 10, u: 0.1, dist: gamma}}\nexpect: [{of: a, equals: 8}]")
        .has("a", 8, 0.08);
  }
}
