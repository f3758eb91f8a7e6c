package io.fleetcal.job.evaluate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.Harness;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs conf/examples, and compares with the figures that the JCGM guides print. */
class PublishedExamplesTest {
  @TempDir Path out;
  private List<Row> summaries = List.of();

  private String run(String example) {
    String printed =
        Harness.run("evaluate", "conf/examples/" + example + ".yaml", "--output", out)
            .succeeds()
            .out();
    summaries = Harness.rows(out, "summaries", "true");
    return printed;
  }

  private Row summary(String id, String quantity, String method) {
    return summaries.stream()
        .filter(
            row ->
                List.of(id, quantity, method)
                    .equals(List.of(row.getAs("id"), row.getAs("quantity"), row.getAs("method"))))
        .findFirst()
        .orElseThrow();
  }

  private static void check(Row row, String column, double expected, double tolerance) {
    assertThat(row.<Double>getAs(column))
        .as("%s of %s", column, row)
        .isCloseTo(expected, within(tolerance));
  }

  @Test
  void endGaugeOfJcgm100H1() {
    // The guide prints U = 93 nm, from u rounded to 32 nm first.
    assertThat(run("end-gauge"))
        .contains(
            "50000838 nm, u = 32 nm, 99 % interval [50000746, 50000930] nm, U = 92 nm, k = 2.92",
            "difference.repeatability");
    check(summary("1", "length", "gum"), "dof", 16.7, 0.1);
    check(Harness.row(out, "budgets", "input = 'delta_theta'"), "contribution", -16.6, 0.05);
  }

  @Test
  void impedanceOfJcgm100H2() {
    assertThat(run("impedance"))
        .contains("127.732 ohm, u = 0.071 ohm", "dof = 4", "-0.588", "-0.485", "0.993")
        .doesNotContain("Monte Carlo");
    check(summary("1", "X", "gum"), "estimate", 219.847, 0.001);
    check(summary("1", "X", "gum"), "u", 0.295, 0.001);
    check(summary("1", "Z", "gum"), "u", 0.236, 0.001);
    check(
        Harness.row(out, "correlations", "quantity_a = 'R' and quantity_b = 'X'"),
        "correlation",
        -0.588,
        0.001);
  }

  @Test
  void massOfJcgm101Section93() {
    assertThat(run("mass")).contains("The GUM method is not valid for deviation");
    check(summary("1", "deviation", "gum"), "u", 0.0539, 0.0001);
    assertThat(summary("1", "deviation", "gum").<Boolean>getAs("gum_valid")).isFalse();
    Row drawn = summary("1", "deviation", "monte_carlo");
    check(drawn, "estimate", 1.2341, 0.0004);
    check(drawn, "u", 0.0754, 0.0003);
    check(drawn, "low", 1.0834, 0.003);
    check(drawn, "high", 1.3825, 0.003);
    check(
        Harness.table(out, "densities").selectExpr("sum(density*(high - low)) as mass").first(),
        "mass",
        1,
        1e-9);
  }

  @Test
  void comparisonLossOfJcgm101Section94() {
    assertThat(run("comparison-loss"))
        .contains("6 rows evaluated, 2 ok", "second-order terms about 50:", "not valid for 6 rows");
    String[] ids = {
      "matched", "near", "far", "matched-correlated", "near-correlated", "far-correlated"
    };
    double[][] published = {
      {50, 50, 0, 150}, {150, 112, 0, 367}, {2550, 502, 1590, 3543},
      {50, 67, 0, 185}, {150, 121, 13, 398}, {2550, 505, 1628, 3555}
    };
    for (int i = 0; i < ids.length; i++) {
      Row drawn = summary(ids[i], "loss", "monte_carlo");
      double u = published[i][1];
      check(drawn, "estimate", published[i][0], 0.5 + 0.004 * u);
      check(drawn, "u", u, 0.5 + 0.005 * u);
      check(drawn, "low", published[i][2], 0.04 * u);
      check(drawn, "high", published[i][3], 0.04 * u);
    }
    check(summary("near", "loss", "gum"), "u", 100, 1e-9);
  }

  /** The inputs are independent and the model is multilinear, so its variance has a closed form. */
  @Test
  void gaugeBlockOfJcgm101Section95() {
    run("gauge-block");
    Row first = summary("1", "deviation", "gum");
    check(first, "u", 32, 0.5);
    check(first, "low", 745, 1);
    check(first, "high", 931, 1);
    double lengths = 625 * 18.0 / 16 + 36 * 24.0 / 22 + 16 * 5.0 / 3 + 49 * 8.0 / 6;
    double expansion = (1e-12 / 3 + 1e-14 / 9) * (0.01 + 0.04 + 0.125);
    double temperature = (11.5e-6 * 11.5e-6 + 4e-12 / 3) * (0.0025 / 3 + 0.000625 / 9);
    Row drawn = summary("1", "deviation", "monte_carlo");
    check(drawn, "estimate", 838, 0.2);
    check(drawn, "low", 745, 1.5);
    check(drawn, "high", 932, 1.5);
    check(drawn, "u", Math.sqrt(lengths + 2.5e15 * (expansion + temperature)), 0.2);
  }

  @Test
  void thermometerOfJcgm102Section95() {
    run("thermometer");
    for (String method : List.of("gum", "monte_carlo")) {
      check(summary("room", "T", method), "estimate", 20.0232, 0.0001);
      check(summary("room", "T", method), "u", 0.0045, 0.0001);
      check(summary("warm", "T", method), "u", 0.0089, 0.0001);
      check(
          Harness.row(
              out, "correlations", "id_a = 'cool' and id_b = 'room' and method = '" + method + "'"),
          "correlation",
          0.766,
          0.01);
    }
    assertThat(Harness.table(out, "correlations").count()).isEqualTo(12);
  }
}
