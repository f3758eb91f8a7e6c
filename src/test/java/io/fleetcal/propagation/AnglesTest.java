package io.fleetcal.propagation;

import static io.fleetcal.propagation.Models.drawn;
import static io.fleetcal.propagation.Models.evaluate;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.api.Knowledge;
import io.fleetcal.api.MeasurementModel;
import io.fleetcal.api.Results;
import org.junit.jupiter.api.Test;

/** A point at distance 1, with a u of 0.01 across, just above the cut of atan2. */
class AnglesTest {
  private static final String INPUTS =
      """
      inputs: {re: {value: -1, u: 0.01}, im: {value: 0.002, u: 0.01}, far: {value: 0, u: 100}}
      draws: 20000
      """;
  private static final double PHASE = Math.PI - 0.002;

  private static void assertDrawn(Evaluation evaluation, String name, double estimate, double u) {
    assertThat(drawn(evaluation, name).estimate()).as(name).isCloseTo(estimate, within(0.04 * u));
    assertThat(drawn(evaluation, name).u()).as(name).isCloseTo(u, within(0.03 * u));
  }

  @Test
  void anAngleStaysTogetherWhereItIsAddedOrScaled() {
    Evaluation evaluation =
        evaluate(
            INPUTS
                + """
        outputs:
          degrees: phase*180/pi
          phase: atan2(im, re)
          lag: 3 - atan2(im, re)
          length: far + phase
          unsigned: abs(phase)
        """);
    assertDrawn(evaluation, "phase", PHASE, 0.01);
    assertThat(evaluation.gumValidity()).containsEntry("phase", true);
    assertDrawn(evaluation, "degrees", Math.toDegrees(PHASE), Math.toDegrees(0.01));
    assertDrawn(evaluation, "lag", 3 - PHASE, 0.01);
    assertDrawn(evaluation, "length", PHASE, 100);
    // A folded normal: π less |N(0.002, 0.01)|.
    assertDrawn(evaluation, "unsigned", Math.PI - 0.008138, 0.006146);
  }

  @Test
  void aStatedPeriodJoinsTheBranchesOfAnyEquation() {
    Evaluation evaluation =
        evaluate(INPUTS + "outputs: {tilt: {equation: atan(re/im), period: pi}, twice: 2*tilt}");
    assertDrawn(evaluation, "tilt", 0.002 - Math.PI / 2, 0.01);
    assertDrawn(evaluation, "twice", 0.004 - Math.PI, 0.02);
    assertThatThrownBy(() -> evaluate(INPUTS + "outputs: {a: {equation: re, period: 0}}"))
        .hasMessageContaining("outputs.a.period");
  }

  @Test
  void limitsHoldOnAnyTurn() {
    MeasurementModel model =
        new MeasurementModel()
            .input("x", Knowledge.normal(359, 1))
            .output("heading", "x")
            .period("heading", 360)
            .limits("heading", -2, 2);
    // Φ(3) − Φ(−1).
    for (Results results : new Results[] {model.gum(), model.monteCarlo(20_000)}) {
      assertThat(results.get("heading").pConform()).isCloseTo(0.84, within(0.01));
    }
  }
}
