package io.fleetcal.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import io.fleetcal.Harness;
import io.fleetcal.lake.DuckDb;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A run that FleetCal 1.0 stored. Every later release must read it and carry on from it. */
class FormatOneTest {
  private static final Path FIXTURE = Path.of("src/test/resources/format-1");
  private static final String JOB = "fixture:///job.yaml";
  private static final String OUTPUT = "fixture:///results";

  @TempDir Path folder;

  @BeforeEach
  void copyTheFixture() throws IOException {
    FixtureFileSystem.mountCopy(FIXTURE, folder);
  }

  @Test
  void itsTablesAreShown() {
    assertThat(shown("summaries"))
        .hasSize(9)
        .anyMatch(row -> row.startsWith("A,thermometer,offset,"));
    assertThat(shown("rejects")).hasSize(2).anyMatch(row -> row.contains("overload"));
  }

  /** Its tables lack the columns of shocks and blunders. */
  @Test
  void itsReportIsWritten() {
    Path page = folder.resolve("page.html");
    Harness.run("report", OUTPUT, "--output", page).succeeds();
    assertThat(Harness.read(page))
        .contains("Prior (grey)", " ± ")
        .doesNotContain("NaN", "u if no shock", "Failures foreseen");
    assertThat(Harness.run("show", OUTPUT, "--instrument", "A").succeeds().out())
        .contains("error_at_100");
  }

  @Test
  void itsPosteriorsCorrectAReading() {
    Harness.write(
        folder.resolve("field.csv"), "id,instrument_id,time,reading\n1,A,2026-01-01,100\n");
    Harness.write(
        folder.resolve("correct.yaml"),
        "{calibration: results, measurements: field.csv, output: corrected}");
    assertThat(Harness.run("correct", "fixture:///correct.yaml").succeeds().err())
        .contains("did not note adjustments");
    // The reading less the stored error at 100, to first order in the gain.
    String agrees =
        """
        select abs(c.estimate - (100 - s.estimate)) < 1e-4 and abs(c.u_systematic / s.u - 1) < 1e-3
        from '%s/corrected/*.parquet' c, '%s/summaries/*.parquet' s
        where s.instrument_id = 'A' and s.quantity = 'error_at_100'
        """;
    assertThat(
            DuckDb.query(
                agrees.formatted(
                    Harness.latest(folder.resolve("corrected")),
                    Harness.latest(folder.resolve("results")))))
        .containsExactly("true");
  }

  @Test
  void theNextNightCarriesOnFromIt() {
    Harness.write(
        folder.resolve("records/2025.csv"),
        "instrument_id,time,standard_id,reference,reading\nA,2025-03-01,S,0,0.019\n");
    Harness.run("recalibrate", JOB).succeeds();
    Path manifest = Harness.latest(folder.resolve("results")).resolve("manifest.json");
    // A release may rebuild the state, but only if it knows that the state is of another version.
    assertThat(DuckDb.query("select state.read from '" + manifest + "'").get(0))
        .containsAnyOf("new files", "another version");
    assertThat(shown("visits", "--history")).hasSize(4);

    Harness.run("recalibrate", JOB, "--output", folder.resolve("anew")).succeeds();
    String worst =
        """
        select max(greatest(abs(a.estimate - b.estimate), abs(a.u - b.u)) / b.u) < 1e-9 and count(*) = 8
        from '%s/summaries/*.parquet' a join '%s/summaries/*.parquet' b using (instrument_id, quantity)
        """;
    assertThat(
            DuckDb.query(
                worst.formatted(manifest.getParent(), Harness.latest(folder.resolve("anew")))))
        .containsExactly("true");
  }

  private static List<String> shown(String... what) {
    Stream<String> command =
        Stream.concat(Stream.of("show", OUTPUT, "--format", "csv"), Stream.of(what));
    return Harness.run(command.toArray()).succeeds().out().lines().toList();
  }
}
