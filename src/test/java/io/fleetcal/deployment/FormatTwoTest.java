package io.fleetcal.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import io.fleetcal.Harness;
import io.fleetcal.lake.DuckDb;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A run that FleetCal 1.1 stored, with a bounded, a mixed and a sampled posterior, and test points.
 * Every later release must read it.
 */
class FormatTwoTest {
  @TempDir Path folder;

  @BeforeEach
  void copyTheFixture() throws IOException {
    FixtureFileSystem.mountCopy(Path.of("src/test/resources/format-2"), folder);
  }

  /**
   * A reading of 0 with no noise of its own is corrected to minus the error, whose shape it keeps.
   */
  @Test
  void itsPosteriorsKeepTheirShapesAndItsRecordsCanBeSmoothed() {
    Harness.write(
        folder.resolve("field.csv"),
        "id,instrument_id,time,reading,u\n1,A,2026-01-01,0,1e-9\n2,B,2026-01-01,0,1e-9\n3,C,2026-01-01,0,1e-9\n"
            + "4,D,2024-06-01,0,1e-9\n");
    Harness.write(
        folder.resolve("correct.yaml"),
        "{calibration: results, measurements: field.csv, output: corrected}");
    Harness.run("correct", "fixture:///correct.yaml").succeeds();
    String agreeing =
        """
        select c.posterior from '%s/corrected/*.parquet' c join '%s/summaries/*.parquet' s using (instrument_id)
        where s.quantity = 'error' and abs(c.estimate + s.estimate) + abs(c.u - s.u) + abs(c.u_steady - s.u_steady) < 1e-4 * s.u
          and abs((c.high - c.low) - (s.high - s.low)) < 0.05 * s.u order by instrument_id
        """;
    assertThat(
            DuckDb.query(
                agreeing.formatted(
                    Harness.latest(folder.resolve("corrected")),
                    Harness.latest(folder.resolve("results")))))
        .containsExactly("bounded", "mixture", "sampled");
    // Between D's visits its constant offset is their mean, with u² = 0.01²/2 + 0.003².
    assertThat(
            DuckDb.query(
                "select round(estimate, 6) || ' ' || round(u, 6) from '%s/corrected/*.parquet' where id = '4'"
                    .formatted(Harness.latest(folder.resolve("corrected")))))
        .containsExactly("-0.11 0.007681");
  }

  @Test
  void itsCertificatesCanBeWritten() throws IOException {
    Path page = folder.resolve("D.html");
    Harness.run("certificate", "fixture:///results", "--instrument", "D", "--output", page)
        .succeeds();
    assertThat(Files.readString(page)).contains("Example Meters", "2024-09-01", "zero", "0.120");
  }

  @Test
  void theNextNightCarriesOnFromIt() {
    Harness.write(
        folder.resolve("records/2025.csv"),
        "instrument_id,time,standard_id,reference,reading\nB,2025-03-01,S,0,0.012\n");
    Harness.run("recalibrate", "fixture:///job.yaml").succeeds();
    Path run = Harness.latest(folder.resolve("results"));
    // A release may rebuild the state, but only if it knows that the state is of another version.
    assertThat(DuckDb.query("select state.read from '" + run.resolve("manifest.json") + "'").get(0))
        .containsAnyOf("new files", "another version");
    // The new visit shows that the reading of 0.3 was a blunder.
    assertThat(
            DuckDb.query(
                "select round(estimate, 2) from '%s/summaries/*.parquet' where instrument_id = 'B'"
                    .formatted(run)))
        .containsExactly("0.01", "0.01");
  }
}
