package io.fleetcal.job.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fleetcal.Harness;
import java.nio.file.Path;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlanJobTest {
  private static final String JOB =
      """
      equation: reference / (r1 * r2)
      parameters: {r1: {value: 1, u: 1e-6}, r2: {value: 1, u: 2e-6}}
      correlations: [[r1, r2, 0.5]]
      standard: {value: 1, u: 1e-6}
      noise: [1e-7, 1e-6]
      readings: [1, 4]
      output: out
      """;

  @TempDir Path folder;

  /** In units of 1e-12: the parameters give 1 + 4 + 2 = 7, the standard 1 and the noise 1. */
  @Test
  void comparesTuninskysThreeApproaches() {
    String printed =
        Harness.run("plan", Harness.write(folder.resolve("job.yaml"), JOB)).succeeds().out();
    double[] variances = {1 + 1, 1 + 1 + 0.25, 1 + 7 - 49 / (1 + 7 + 0.25)};
    String[] approaches = {"replacement", "direct", "bayesian"};
    for (int i = 0; i < 3; i++) {
      Row row =
          Harness.row(
              folder.resolve("out"),
              "plans",
              "noise > 5e-7 and readings = 4 and approach = '" + approaches[i] + "'");
      assertThat(row.<Double>getAs("u_after"))
          .isCloseTo(1e-6 * Math.sqrt(variances[i]), withinPercentage(1e-9));
      assertThat(row.<Double>getAs("ratio"))
          .isCloseTo(Math.sqrt(variances[i] / 8), withinPercentage(1e-9));
    }
    assertThat(printed).contains("replacement", "direct", "bayesian", "(0.500)");
  }

  @Test
  void withNothingKnownBayesianIsDirect() {
    Path job =
        Harness.write(
            folder.resolve("job.yaml"),
            "{equation: reference + a, parameters: {a: {dist: flat}}, standard: {value: 0, u: 1}, noise: 2, output: out}");
    Harness.run("plan", job).succeeds();
    assertThat(
            Harness.rows(
                folder.resolve("out"),
                "plans",
                "u_after = 3 and u_before is null and ratio is null"))
        .hasSize(2);
  }

  @Test
  void warnsOfWhatTheFirstOrderLeavesOut() {
    Path job =
        Harness.write(
            folder.resolve("job.yaml"),
            """
        equation: reference*cos(tilt) + zero
        parameters: {tilt: {value: 0, u: 0.1}, zero: {readings: [0, 0, 0]}, gain: {value: 0, u: 1}}
        standard: {value: 1, u: 1}
        noise: 0.001
        output: out
        """);
    assertThat(Harness.run("plan", job).succeeds().err())
        .contains(
            "about 0.0071",
            "'zero': its readings are all equal",
            "does not use the parameter 'gain'");
    assertThat(Harness.read(Harness.latest(folder.resolve("out")).resolve("manifest.json")))
        .containsSubsequence("warnings", "about 0.0071");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "equation=reference/r3|'r3' is neither a parameter",
        "equation=r1*r2|must use `reference`",
        "parameters.r1.value=0|no value for",
        "noise=[-1]|cannot be negative",
        "readings=[0]|a whole number from 1"
      })
  void refuses(String override, String message) {
    Path job = Harness.write(folder.resolve("job.yaml"), JOB);
    assertThat(Harness.run("plan", job, "--set", override).exits(2).err()).contains(message);
  }
}
