package io.fleetcal.job.correct;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fleetcal.Harness;
import java.nio.file.Path;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One run, against closed forms. */
class CorrectJobTest {
  @TempDir static Path folder;

  @BeforeAll
  static void recalibrateAndCorrect() {
    Harness.write(folder.resolve("standards.csv"), "standard_id,u\nS,0.05\n");
    Harness.write(
        folder.resolve("instruments.csv"),
        "instrument_id,type\nA,meter\nB,meter\nN,meter\nL,logarithmic\nQ,square\n");
    Harness.write(
        folder.resolve("records.csv"),
        """
        instrument_id,time,reference,reading,standard_id,ambient
        A,2020-01-01,10,20.3,S,0
        A,2020-01-01,10,20.5,S,0
        B,2020-01-01,10,20,S,0
        L,2020-01-01,1,0,,
        Q,2020-01-01,-2,4,,
        Q,2020-01-01,3,9,,
        """);
    Path fleet =
        Harness.write(
            folder.resolve("fleet.yaml"),
            """
            {records: records.csv, instruments: instruments.csv, standards: standards.csv, output: fleet, as_of: 2022-01-01, types: {
              meter: {equation: 2*reference + offset + ambient, parameters: {offset: {dist: flat, walk: 0.2}}, noise: 0.1},
              logarithmic: {equation: ln(reference) + offset, parameters: {offset: {dist: flat}}, noise: 0.3, draws: 400000},
              square: {equation: reference^2 + offset, parameters: {offset: {dist: flat}}, noise: 0.01}}}
            """);
    Harness.run("recalibrate", fleet).succeeds();
    Harness.write(
        folder.resolve("field.csv"),
        """
        id,instrument_id,time,reading,ambient,u,group
        a1,A,2020-04-10,31.4,1,,g
        a2,A,2021-02-04,8.4,0,0.3,g
        b,B,2020-01-01,2,0,,g
        bent,L,2020-01-02,1,,,
        early,A,2019-12-31,1,0,,
        unknown,Z,2020-01-02,1,0,,
        undetermined,N,2020-01-02,1,0,,
        no ambient,A,2020-01-02,1,,,
        no root,Q,2020-01-02,-1,,,
        two roots,Q,2020-01-02,1,,,
        """);
    Harness.run(
            "correct",
            Harness.write(
                folder.resolve("job.yaml"),
                "{calibration: fleet, measurements: field.csv, output: out, max_rejected: 1}"))
        .succeeds();
  }

  private static double value(String table, String where, String column) {
    return Harness.row(folder.resolve("out"), table, where).getAs(column);
  }

  @Test
  void laterReadingsShareTheCalibrationAndTheWalk() {
    // Tuninsky (35).
    double shared = 0.05 * 0.05 + (0.01 / 2 + 0.04 * 100 / 365.25) / 4;
    assertThat(value("corrected", "id = 'a1'", "estimate")).isCloseTo(15, within(1e-12));
    assertThat(value("corrected", "id = 'a1'", "u_systematic"))
        .isCloseTo(Math.sqrt(shared), within(1e-12));
    assertThat(value("corrected", "id = 'a2'", "u_random")).isCloseTo(0.15, within(1e-12));
    assertThat(value("correlations", "id_a = 'a1' and id_b = 'a2'", "covariance"))
        .isCloseTo(shared, within(1e-12));
  }

  @Test
  void readingsOfTwoInstrumentsShareTheirStandard() {
    assertThat(value("correlations", "id_a = 'a2' and id_b = 'b'", "covariance"))
        .isCloseTo(0.05 * 0.05, within(1e-12));
  }

  @Test
  void aBentInversionIsSampled() {
    // exp of a normal with variance 0.18 is lognormal.
    Row nonlinear = Harness.row(folder.resolve("out"), "corrected", "id = 'bent'");
    assertThat(nonlinear.<String>getAs("method")).isEqualTo("monte_carlo");
    assertThat(nonlinear.<Double>getAs("estimate"))
        .isCloseTo(Math.exp(1.09), withinPercentage(0.3));
    assertThat(nonlinear.<Double>getAs("u"))
        .isCloseTo(Math.exp(1.09) * Math.sqrt(Math.expm1(0.18)), withinPercentage(1));
    assertThat(Math.hypot(nonlinear.getAs("u_random"), nonlinear.getAs("u_systematic")))
        .isCloseTo(nonlinear.getAs("u"), within(1e-12));
  }

  @Test
  void whatCannotBeCorrectedIsRejectedWithItsReason() {
    assertThat(Harness.rows(folder.resolve("out"), "rejects", "true"))
        .extracting(row -> row.getAs("id") + ": " + row.getAs("reason"))
        .containsExactlyInAnyOrder(
            "early: before_last_visit",
            "unknown: unknown_instrument",
            "undetermined: undetermined",
            "no ambient: missing_value",
            "no root: no_solution",
            "two roots: several_solutions");
    assertThat(
            Harness.row(folder.resolve("out"), "rejects", "id = 'early'").<String>getAs("message"))
        .contains("earlier as_of");
  }
}
