package io.fleetcal.inference;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.Harness;
import io.fleetcal.config.EvaluateSpec;
import io.fleetcal.distribution.Columns;
import io.fleetcal.propagation.DrawPlan;
import io.fleetcal.propagation.DrawTotals;
import io.fleetcal.propagation.Engine;
import io.fleetcal.propagation.Evaluation;
import io.fleetcal.propagation.Measurement;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.lang3.SerializationUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Inference as the job runs it: shared out by blocks, and for each row of a table. */
class InferenceJobTest {
  @TempDir Path folder;

  @Test
  void blocksDrawnElsewhereAndInAnyOrderGiveTheSameBits() {
    EvaluateSpec config =
        Answer.config(
            """
            inputs: {a: {min: 1, max: 2}, b: {value: 1, u: 0.3}, c: {min: 0, max: 1}}
            expect: [{of: c, equals: 0.3}]
            observations: [{equation: a*b, readings: [1.5, 1.6], noise: {u: 0.1, dof: 4}}]
            draws: 10000
            """);
    List<Measurement> rows = List.of(config.model().measurement("1", null, Columns.NONE));
    Evaluation whole = Answer.engine(config).evaluate(rows).get(0);
    Engine engine = Answer.engine(config);
    DrawPlan plan = engine.plan(rows);
    DrawTotals late = Answer.engine(config).draw(SerializationUtils.clone(plan), 4, plan.to());
    DrawTotals early = Answer.engine(config).draw(SerializationUtils.clone(plan), plan.from(), 4);
    Evaluation shared = engine.finish(plan, late.combine(early)).get(0);
    assertThat(shared.results()).hasSize(3).isEqualTo(whole.results());
    assertThat(shared.logEvidence()).isEqualTo(whole.logEvidence());
    assertThat(shared.effectiveDraws()).isEqualTo(whole.effectiveDraws());
  }

  private double number(String table, String where, String column) {
    return Harness.row(folder.resolve("out"), table, where).<Double>getAs(column);
  }

  @Test
  void theRowsOfAGroupLearnOfASharedInputTogether() {
    Harness.write(
        folder.resolve("rows.csv"),
        "id,group,y,s\nA,g,1,1\nB,g,2,1\nbad,g,,1\nworse,g,1,0\nC,h,3,1\n");
    String job =
        """
        inputs: {mu: {value: 0, u: 1}, zero: {value: 0, u: 1, shared: true}}
        observations:
          - {equation: mu + zero, readings: [y], noise: s}
          - {equation: zero, readings: [0], noise: 1}
        measurements: rows.csv
        draws: 20000
        max_rejected: 0.5
        output: out
        """;
    Harness.run("evaluate", Harness.write(folder.resolve("job.yaml"), job)).succeeds();
    // The zero's precision is 1 from its prior, 1 from its own reading, and 1/2 from each row.
    String zero = "quantity = 'zero' and method = ";
    assertThat(number("summaries", zero + "'gum' and id = 'A'", "estimate"))
        .isCloseTo(1.5 / 3, within(1e-12));
    assertThat(number("summaries", zero + "'gum' and id = 'C'", "u"))
        .isCloseTo(Math.sqrt(1 / 2.5), within(1e-12));
    assertThat(number("summaries", zero + "'monte_carlo' and id = 'B'", "u"))
        .isCloseTo(Math.sqrt(1 / 3.0), within(0.015));
    String between =
        "id_a = 'A' and id_b = 'B' and quantity_a = 'mu' and quantity_b = 'mu' and method = ";
    assertThat(number("correlations", between + "'gum'", "covariance"))
        .isCloseTo(1 / 12.0, within(1e-12));
    assertThat(number("correlations", between + "'monte_carlo'", "covariance"))
        .isCloseTo(1 / 12.0, within(0.02));
    assertThat(Harness.rows(folder.resolve("out"), "rejects", "id in ('bad', 'worse')")).hasSize(2);
  }

  @Test
  void aRowThatFailsSpoilsNoOther() {
    Harness.write(folder.resolve("rows.csv"), "id,slope,mean\nA,2,0.3\nB,0,0.3\nC,2,7\n");
    String job =
        """
        inputs: {mu: {dist: flat}, x: {min: 0, max: 1}}
        expect: [{of: x, equals: mean}]
        observations: [{equation: slope*mu, readings: [4], noise: 0.1}]
        measurements: rows.csv
        draws: 5000
        output: out
        """;
    Harness.run("evaluate", Harness.write(folder.resolve("job.yaml"), job)).succeeds();
    assertThat(number("summaries", "quantity = 'mu'", "estimate")).isCloseTo(2, within(0.005));
    Path out = folder.resolve("out");
    assertThat(
            Harness.row(out, "evaluations", "id = 'B' and status = 'failed'")
                .<String>getAs("message"))
        .contains("improper");
    assertThat(
            Harness.row(out, "evaluations", "id = 'C' and status = 'failed'")
                .<String>getAs("message"))
        .contains("{of: x, equals: 7}");
  }
}
