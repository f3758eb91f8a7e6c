package io.fleetcal.job.evaluate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.Harness;
import io.fleetcal.api.Knowledge;
import io.fleetcal.api.MeasurementModel;
import io.fleetcal.api.Results.Estimate;
import io.fleetcal.config.EvaluateSpec;
import io.fleetcal.config.JobFile;
import io.fleetcal.propagation.Engine;
import io.fleetcal.propagation.Evaluation.Result;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EvaluateJobTest {
  @TempDir Path folder;

  private Path out() {
    return folder.resolve("out");
  }

  private Harness.Result evaluate(String yaml) {
    return Harness.run(
        "evaluate", Harness.write(folder.resolve("job.yaml"), yaml + "\noutput: out\n"));
  }

  private List<String> column(String table, String expression) {
    return Harness.table(out(), table).selectExpr(expression).collectAsList().stream()
        .map(row -> row.getString(0))
        .toList();
  }

  @Test
  void aBadRowSpoilsNoOther() {
    Harness.write(
        folder.resolve("rows.csv"),
        """
        id,group,v,s,z
        good,g,9,0.1,1
        also good,g,16,0.1,1
        outside,g,-4,0.1,1
        odd one,g,9,0.1,2
        negative,g,9,-0.1,1
        empty,g,,0.1,1
        text,g,nine,0.1,1
        twice,g,9,0.1,1
        twice,h,9,0.1,1
        ,g,9,0.1,1
        alone,,9,0.1,5
        """);
    String job =
        """
        measurements: rows.csv
        inputs: {x: {value: v, u: s}, zero: {value: 0, u: 0.01*z, shared: true}}
        outputs: {y: sqrt(x) + zero}
        """;
    evaluate(job).exits(3);
    assertThat(out().resolve("LATEST")).doesNotExist();

    assertThat(evaluate(job + "max_rejected: 1").succeeds().out())
        .contains("4 rows evaluated, 3 ok", "7 rows rejected");
    assertThat(column("evaluations", "concat(id, ' ', status)"))
        .containsExactlyInAnyOrder("good ok", "also good ok", "alone ok", "outside failed");
    assertThat(column("rejects", "concat(coalesce(id, '?'), ' ', reason)"))
        .hasSize(7)
        .contains(
            "odd one shared_mismatch",
            "negative invalid_value",
            "empty missing_value",
            "twice duplicate_id",
            "? missing_value");
    assertThat(Harness.row(out(), "rejects", "id = 'negative'").<String>getAs("row"))
        .contains("\"s\":-0.1");
    assertThat(Harness.row(out(), "correlations", "method = 'gum'").<Double>getAs("covariance"))
        .isCloseTo(1e-4, within(1e-18));
    assertThat(
            Harness.row(out(), "correlations", "method = 'monte_carlo'")
                .<Double>getAs("covariance"))
        .isCloseTo(1e-4, within(5e-6));
    assertThat(Harness.table(out(), "densities").count()).isZero();
  }

  @Test
  void listsComeFromArrayColumnsAndLimitsFromTheRow() {
    Harness.spark()
        .sql(
            "select 7 as id, array(1d, 2d, 3d, 6d) as volts, array(2d, 4d, 6d, 12d) as amps, 0 as most union all select 8, array(1d), array(1d), 0")
        .write()
        .parquet(folder.resolve("rows").toString());
    evaluate(
            """
        measurements: rows
        inputs: {V: {readings: volts}, I: {readings: amps}}
        paired: [[V, I]]
        outputs: {y: {equation: I - V - 3, limits: [null, most]}}
        densities: true
        max_rejected: 0.5""")
        .succeeds();
    Row gum = Harness.row(out(), "summaries", "id = '7' and method = 'gum'");
    assertThat(gum.<Double>getAs("u")).isCloseTo(Math.sqrt(14.0 / 12), within(1e-12));
    assertThat(gum.<Double>getAs("p_conform")).isCloseTo(0.5, within(1e-12));
    assertThat(Harness.row(out(), "summaries", "method = 'monte_carlo'").<Double>getAs("u"))
        .isNull();
    assertThat(Harness.row(out(), "rejects", "id = '8'").<String>getAs("message"))
        .contains("input 'V'", "one reading");
    assertThat(Harness.table(out(), "densities").count()).isGreaterThan(50);
  }

  @Test
  void aLimitMayBeEmptyUnlessItsColumnIsAlsoAValue() {
    Harness.write(
        folder.resolve("rows.csv"), "id,v,least,most\nboth,0,0,1\none,0,,1\nnone,0,,\nbad,,0,1\n");
    evaluate(
            """
        measurements: rows.csv
        inputs: {x: {min: v, max: v + 2}}
        outputs: {y: {equation: x - 0.4, limits: [least, v + most]}}
        max_rejected: 0.5""")
        .succeeds();
    assertThat(column("summaries", "concat_ws(' ', id, left(method, 1), round(p_conform, 1))"))
        .containsExactlyInAnyOrder(
            "both g 0.6", "both m 0.5", "one g 0.8", "one m 0.7", "none g", "none m");
    assertThat(Harness.row(out(), "evaluations", "id = 'one'").<String>getAs("message"))
        .contains("no lower limit");
    assertThat(column("rejects", "concat(id, ' ', reason)")).containsExactly("bad missing_value");
  }

  @Test
  void drawsSharedOutOverSparkGiveTheBitsOfOneThread() {
    String printed =
        evaluate(
                "inputs: {a: {min: 0, max: 1}, b: {min: 1, max: 2}}\noutputs: {y: a*b}\ndraws: 34000000")
            .succeeds()
            .err();
    assertThat(printed).contains("Sharing out 34,000,000 draws");
    Estimate alone =
        new MeasurementModel()
            .input("a", Knowledge.rectangular(0, 1))
            .input("b", Knowledge.rectangular(1, 2))
            .output("y", "a*b")
            .monteCarlo(34_000_000)
            .get("y");
    assertThat(drawn("1")).containsExactly(alone.value(), alone.u(), alone.low(), alone.high());
  }

  @Test
  void aFewHeavyRowsAreSplitByBlocksWithTheSameBits() {
    Harness.write(folder.resolve("rows.csv"), "id,v\na,2\nb,3\n");
    String job =
        "measurements: rows.csv\ninputs: {x: {value: v, u: 0.01}}\noutputs: {y: {solve: y^2 = x, near: 1}}\nmethod: monte_carlo\ndraws: 2500000";
    assertThat(evaluate(job).succeeds().err()).contains("2 large evaluations");
    EvaluateSpec config = EvaluateSpec.read(JobFile.parse(job + "\noutput: out", "file:/job.yaml"));
    Result alone =
        new Engine(config.model(), config.options(), null)
            .evaluate(List.of(config.model().measurement("b", null, name -> 3)))
            .get(0)
            .results()
            .get(0);
    assertThat(drawn("b")).containsExactly(alone.estimate(), alone.u(), alone.low(), alone.high());
  }

  private List<Double> drawn(String id) {
    Row row = Harness.row(out(), "summaries", "method = 'monte_carlo' and id = '" + id + "'");
    return List.of(row.getAs("estimate"), row.getAs("u"), row.getAs("low"), row.getAs("high"));
  }

  @Test
  void aGroupPastTheLimitLosesOnlyItsPairs() {
    String big =
        IntStream.rangeClosed(0, RowTask.MAX_GROUP + 1)
            .mapToObj(i -> "r" + i + ",big,0.01," + i + "\n")
            .collect(Collectors.joining());
    Harness.write(
        folder.resolve("rows.csv"),
        "id,group,s,v\na,small,1,1\nb,small,1,1\nodd,big,0.02,1\npair,big,0.01,2+-1\n" + big);
    assertThat(
            evaluate(
                    """
        measurements: rows.csv
        inputs: {g: {value: 1, u: s, shared: true}, x: {value: v, u: 0.1}}
        outputs: {y: g*x}
        method: gum""")
                .succeeds()
                .out())
        .contains(
            "2,002 with a warning",
            "correlations between its rows are left out",
            "columns of their own");
    assertThat(Harness.row(out(), "summaries", "id = 'r2001'").<Double>getAs("u"))
        .isCloseTo(Math.hypot(20.01, 0.1), within(1e-9));
    assertThat(column("correlations", "concat(id_a, id_b)")).containsExactly("ab");
    assertThat(column("rejects", "concat(id, ' ', reason)"))
        .containsExactlyInAnyOrder("odd shared_mismatch", "pair bad_number");
  }

  @Test
  void aNameThatIsNoColumnIsRefusedBeforeAnythingIsWritten() {
    Harness.write(folder.resolve("rows.csv"), "id,ambient\na,2\n");
    assertThat(
            evaluate(
                    "measurements: rows.csv\ninputs: {x: {value: 1, u: 1}}\noutputs:\n  y: x + ambiant")
                .exits(2)
                .err())
        .contains("line 4", "unknown name 'ambiant'", "Did you mean 'ambient'?");
    assertThat(out()).doesNotExist();
  }

  @Test
  void aFailedEvaluationSaysSoAndAForgottenInputIsWarnedOf() {
    Harness.Result result =
        evaluate("inputs: {x: {value: 1, u: 1}, spare: 2}\noutputs: {y: sqrt(x)}\ndraws: 10000")
            .succeeds();
    assertThat(result.out()).contains("The evaluation failed", "sqrt of a negative number");
    assertThat(result.err()).contains("no output uses these inputs: spare");
  }
}
