package io.fleetcal.job.correct;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fleetcal.Harness;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One run, against closed forms. */
class CorrectJobTest {
  @TempDir static Path folder;
  private static Harness.Result calibrated;
  private static Harness.Result corrected;

  @BeforeAll
  static void recalibrateAndCorrect() {
    Harness.write(folder.resolve("standards.csv"), "standard_id,u\nS,0.05\nexact,0\n");
    Harness.write(
        folder.resolve("instruments.csv"),
        "instrument_id,type\nA,meter\nB,meter\nN,meter\nL,logarithmic\nQ,square\n"
            + "sound,gauge\ntypo,gauge\nnew,gauge\nadjusted,gauge\nold,gauge\n");
    Harness.write(
        folder.resolve("records.csv"),
        """
        instrument_id,time,reference,reading,standard_id,ambient,adjusted
        A,2020-01-01,10,20.3,S,0
        A,2020-01-01,10,20.5,S,0
        B,2020-01-01,10,20,S,0
        L,2020-01-01,1,0,,
        Q,2020-01-01,-2,4,,
        Q,2020-01-01,3,9,,
        sound,2021-12-01,0,0,exact,,true
        sound,2021-12-01,10,10,exact,,true
        typo,2021-11-29,5,5,exact
        typo,2021-12-01,5,5.2,exact
        adjusted,2021-12-01,5,5,exact
        adjusted,2022-01-15,5,5,exact
        adjusted,2022-02-01,5,5,exact,,true
        old,1990-01-01,5,5,exact
        """);
    Path fleet =
        Harness.write(
            folder.resolve("fleet.yaml"),
            """
            {records: records.csv, instruments: instruments.csv, standards: standards.csv, output: fleet, as_of: 2022-01-01, types: {
              meter: {equation: 2*reference + offset + ambient, parameters: {offset: {dist: flat, walk: 0.2}}, noise: 0.1},
              logarithmic: {equation: ln(reference) + offset, parameters: {offset: {dist: flat}}, noise: 0.3, draws: 400000},
              gauge: {equation: reference + offset, parameters: {offset: {value: 0, u: 0.2, walk: 0.06}}, noise: 0.01,
            outputs: {error: {equation: offset, limits: [-0.5, 0.5]}}},
          square: {equation: reference^2 + offset, parameters: {offset: {dist: flat}}, noise: 0.01}}}
            """);
    calibrated = Harness.run("recalibrate", fleet).succeeds();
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
        same day,sound,2021-12-01,5
        inside,sound,2022-01-02,5
        at the edge,sound,2022-01-02,10.02
        above,sound,2022-01-02,500
        below,sound,2022-01-02,-0.1
        years later,sound,2045-01-01,5
        after a typo,typo,2022-01-02,5.1
        by priors,new,2022-01-02,5
        before adjusting,adjusted,2022-01-31,5
        after adjusting,adjusted,2022-02-01,5
        before as_of,old,2021-12-31,5
        overload,sound,2022-01-02,9.9E37
        no date,sound,1899-12-30,5
        """);
    corrected =
        Harness.run(
                "correct",
                Harness.write(
                    folder.resolve("job.yaml"),
                    "{calibration: fleet, measurements: field.csv, output: out, max_rejected: 1}"))
            .succeeds();
  }

  private static String message(String id) {
    return Harness.row(folder.resolve("out"), "corrected", "id = '" + id + "'").getAs("message");
  }

  @Test
  void aDoubtfulCorrectionSaysWhyAndIsCounted() {
    assertThat(Stream.of("inside", "at the edge", "before adjusting").map(CorrectJobTest::message))
        .containsOnlyNulls();
    assertThat(message("above")).startsWith("the value is outside the calibrated range, 0 to 10");
    assertThat(message("below")).isEqualTo(message("above"));
    assertThat(message("after a typo")).contains("in conflict");
    assertThat(message("bent")).contains("the calibration notes that", "no standard_id");
    assertThat(message("by priors")).contains("without records");
    assertThat(message("after adjusting")).startsWith("the instrument was adjusted on 2022-02-01");
    assertThat(message("years later")).startsWith("the instrument is overdue, since ");
    assertThat(message("before as_of")).startsWith("the instrument is overdue, since 2008-01-19");
    assertThat(message("same day")).contains("adjusted on this day", "taken after");
    assertThat(message("early")).contains("before the instrument's first visit");
    assertThat(corrected.out())
        .contains(
            "1  by an instrument in conflict: typo",
            "1  by an instrument without records: new",
            "2  by an overdue instrument: old, sound",
            "1  after an adjustment that the calibration has not taken in: adjusted")
        .contains("6  outside the calibrated range: A, B, sound");
  }

  @Test
  void anInstrumentWithoutLimitsIsNotCalledFine() {
    assertThat(calibrated.out()).contains(" 2  fine", " 4  without limits");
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
            "unknown: unknown_instrument",
            "undetermined: undetermined",
            "no ambient: missing_value",
            "no root: no_solution",
            "overload: overload_code",
            "no date: placeholder_date",
            "two roots: several_solutions");
  }
}
