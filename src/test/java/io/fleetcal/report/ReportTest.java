package io.fleetcal.report;

import static io.fleetcal.report.TwoNights.MARKUP;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.Harness;
import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
  @TempDir Path folder;

  @Test
  void aFleetsPageHasEveryNightAndStaysBounded() throws Exception {
    Harness.run("report", TwoNights.OUTPUT).succeeds();
    Path file = TwoNights.OUTPUT.resolve("report.html");
    String page = Harness.read(file);
    assertThat(page)
        .containsSubsequence(
            "Likely out of tolerance",
            "007",
            "In conflict",
            "bad_number",
            "Due dates by month",
            "Health of each type",
            "Prior (grey)")
        .contains(
            "2021-03-01: 0.900 ± 0.098",
            "2023-03-01: 0.700 ± 0.081",
            "120 of 300 visits",
            "standards.csv");
    assertThat(Pattern.compile("<circle").matcher(page).results().count()).isLessThan(140);
    assertThat(inBrowser(file))
        .contains("&lt;img src=x onerror=alert(1)&gt;", "&lt;/svg&gt;&lt;script&gt;meter");
  }

  @Test
  void refusesAnUnknownInstrumentAndAFileThatIsNoReport() {
    Path file = folder.resolve("page.html");
    assertThat(
            Harness.run("report", TwoNights.OUTPUT, "--instrument", "7", "--output", file)
                .exits(2)
                .err())
        .contains("no instrument '7'");
    assertThat(file).doesNotExist();
    Path job = Harness.write(folder.resolve("job.yaml"), "precious");
    Harness.run("report", TwoNights.OUTPUT, "--output", job).exits(2);
    assertThat(job).hasContent("precious");
  }

  /** u(y) = 0.5 and the share of b is 0.64; z is a square at 0, where the GUM method fails. */
  @Test
  void anEvaluationIsStatedAsOnACertificate() throws Exception {
    Path file =
        report(
            "evaluate",
            """
            inputs: {a: {value: 0, u: 0.3}, b: {value: 10, u: 0.4}}
            outputs: {y: {equation: a + b, unit: "%s", limits: [9, null]}, z: a^2}
            digits: 1
            indices: true
            sampling: sobol
            """
                .formatted(MARKUP));
    assertThat(Harness.read(file))
        .contains(
            "y = (10.00 ± 0.98)",
            "k = 1.96",
            "64.0 %",
            "97.7 %",
            "GUM curve",
            "with no linearisation",
            "The GUM method is not valid",
            "Correlations");
    assertThat(inBrowser(file)).contains("Density of z");
  }

  @Test
  void aTableOfEvaluationsShowsItsFailures() throws Exception {
    Harness.write(folder.resolve("rows.csv"), "id,x\n" + MARKUP + ",4\nnegative,-4\nempty,\n");
    Path file =
        report(
            "evaluate",
            """
            measurements: rows.csv
            inputs: {a: {value: x, u: 0.1, unit: m^2}}
            outputs: {y: {equation: sqrt(a), unit: m, limits: [0, 3], decision: {guard: 1}}}
            max_rejected: 1
            """);
    assertThat(Harness.read(file))
        .containsSubsequence("Failures", "negative", "missing_value", "Results", "2.000")
        .contains("a (m^2)", "Contribution (m)", "a sensitivity is in m per that unit", "U is 2u");
    inBrowser(file);
  }

  @Test
  void aPlansCurvesPassThroughItsCases() throws Exception {
    Path file =
        report(
            "plan",
            "equation: reference/r\nparameters: {r: {value: 1, u: 2e-6}}\nstandard: {value: 1, u: 1e-6}\nnoise: [0, 2e-6]\nreadings: [4]\n");
    // By hand, in units of the parameter's variance: the standard has 1/4 and the noise 1.
    Map<String, Double> ratios =
        Map.of(
            "replacement",
            Math.sqrt(5 / 8.0),
            "direct",
            Math.sqrt(3 / 4.0),
            "bayesian",
            Math.sqrt(2 / 3.0));
    assertThat(Harness.rows(folder.resolve("out"), "plans", "noise > 0"))
        .hasSize(3)
        .allSatisfy(
            (Row row) ->
                assertThat(ratios.get(row.<String>getAs("approach")))
                    .isCloseTo(row.getAs("ratio"), within(1e-6)));
    assertThat(inBrowser(file)).contains("Noise ratio", "4 readings of the standard");
  }

  @Test
  void aTuningShowsItsBacktest() throws Exception {
    Harness.run("tune", TwoNights.JOB, "--output", folder).succeeds();
    Harness.run("report", folder).succeeds();
    assertThat(inBrowser(folder.resolve("report.html")))
        .contains("Can the due dates be trusted?", "Backtest", "0.04", "tuned.yaml");
  }

  @Test
  void correctedReadingsShowBothPartsOfU() throws Exception {
    Harness.write(
        folder.resolve("field.csv"),
        "id,instrument_id,time,reading,group\na,007,2024-01-01,5,g\nb,007,2024-01-01,6,g\n");
    Path file =
        report("correct", "calibration: " + TwoNights.OUTPUT + "\nmeasurements: field.csv\n");
    assertThat(inBrowser(file))
        .containsSubsequence("3.000", "0.064", "0.040", "0.050", "Correlations", "0.61")
        .contains("calibration=" + Harness.latest(TwoNights.OUTPUT));
  }

  @Test
  void theBrowserDoesComplainOfABrokenChart() throws Exception {
    Path broken =
        Harness.write(folder.resolve("broken.html"), "<svg><rect width='NaN'></rect></svg>");
    assertThat(Browser.load(broken, folder).complaints()).isNotEmpty();
  }

  private Path report(String command, String yaml) {
    Harness.run(command, Harness.write(folder.resolve("job.yaml"), yaml + "output: out\n"))
        .succeeds();
    Harness.run("report", folder.resolve("out"), "--output", folder).succeeds();
    return folder.resolve("report.html");
  }

  private String inBrowser(Path file) throws Exception {
    assertThat(Harness.read(file)).doesNotContain("NaN", "Infinity", "http:", "https:", "url(");
    Browser.Loaded page = Browser.load(file, folder);
    assertThat(page.complaints()).isEmpty();
    assertThat(page.dom())
        .containsSubsequence("To repeat this run", "Seed", "Versions", "</html>")
        .doesNotContain("<img", "<script", "<i>");
    return page.dom();
  }
}
