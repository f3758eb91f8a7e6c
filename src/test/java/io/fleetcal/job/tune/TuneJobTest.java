package io.fleetcal.job.tune;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.Harness;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Random;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TuneJobTest {
  private static final String JOB =
      """
      records: records.csv
      output: out
      types:
        meter:
          equation: reference + offset
          parameters: {offset: {dist: flat, walk: 1}}
          noise: 0.5 * (1 + reference)
          on_conflict: restart
          tune: [noise, offset.walk]
      """;

  @TempDir Path folder;

  /** The noise is 0.01 (1 + reference), and the walk 0.05. One row cannot be read. */
  private Path fleet() {
    Random random = new Random(5);
    StringBuilder csv =
        new StringBuilder("instrument_id,time,reference,reading\nM0,2000-01-01,0,oops\n");
    for (int id = 0; id < 100; id++) {
      double offset = 0;
      for (int year = 0; year < 6; year++) {
        offset += 0.05 * random.nextGaussian();
        for (int reference = 0; reference < 2; reference++) {
          double reading = reference + offset + 0.01 * (1 + reference) * random.nextGaussian();
          csv.append(
              "M"
                  + id
                  + ","
                  + LocalDate.of(2010 + year, 1, 1)
                  + ","
                  + reference
                  + ","
                  + reading
                  + "\n");
        }
      }
    }
    Harness.write(folder.resolve("records.csv"), csv.toString());
    return Harness.write(folder.resolve("job.yaml"), JOB);
  }

  @Test
  void findsTheSettingsAndWritesAJobThatRecalibrateRuns() {
    Path job = fleet();
    assertThat(Harness.run("tune", job).succeeds().out())
        .contains("noise (factor)", "tuned.yaml", "1 bad_number");
    Path tuned = folder.resolve("out-tuned");
    List<Row> settings = Harness.table(tuned, "settings").orderBy("setting").collectAsList();
    double[] truth = {0.02, 0.05};
    for (int i = 0; i < 2; i++) {
      double u = settings.get(i).getAs("u");
      assertThat(u / truth[i]).isBetween(0.02, 0.05);
      assertThat(settings.get(i).<Double>getAs("estimate")).isCloseTo(truth[i], within(3.5 * u));
    }
    Row backtest = Harness.row(tuned, "backtest", "visits = 600");
    assertThat(backtest.<Double>getAs("covered")).isCloseTo(0.95, within(0.03));
    assertThat(Harness.rows(tuned, "rejects", "id = 'M0'")).hasSize(1);

    Harness.run("recalibrate", Harness.latest(tuned).resolve("tuned.yaml")).succeeds();
    assertThat(Harness.rows(folder.resolve("out"), "visits", "p_value > 0.05").size() / 600.0)
        .isEqualTo(backtest.<Double>getAs("covered"));

    Path other = folder.resolve("other");
    String partitions = Harness.spark().conf().get("spark.sql.shuffle.partitions");
    try {
      Harness.spark().conf().set("spark.sql.shuffle.partitions", "5");
      Harness.run("tune", job, "--output", other).succeeds();
    } finally {
      Harness.spark().conf().set("spark.sql.shuffle.partitions", partitions);
    }
    assertThat(Harness.table(other, "settings").orderBy("setting").collectAsList())
        .isEqualTo(settings);
  }

  @ParameterizedTest
  @CsvSource({"0.05, true", "0.001, false"})
  void warnsWhereAFewCertificatesRivalTheWalk(double u, boolean warns) {
    Path job = fleet();
    StringBuilder standards = new StringBuilder("standard_id,valid_from,u\n");
    for (int year = 2010; year < 2016; year++) {
      standards.append("S," + year + "-01-01," + u + "\n");
    }
    Harness.write(folder.resolve("standards.csv"), standards.toString());
    Harness.write(
        job,
        JOB.replace(
            "records.csv",
            "{path: records.csv, columns: {standard_id: \"'S'\"}}\nstandards: standards.csv"));
    String err = Harness.run("tune", job).succeeds().err();
    assertThat(err.contains("may bias offset.walk")).as(err).isEqualTo(warns);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "[offset.wlak]|Choose from noise, reproducibility, offset.walk",
        "[offset.jump]|must be stated",
        "[noise, noise]|listed twice",
        "[]|no type says what to estimate"
      })
  void refuses(String list, String message) {
    Path job = Harness.write(folder.resolve("job.yaml"), JOB);
    assertThat(Harness.run("tune", job, "--set", "types.meter.tune=" + list).exits(2).err())
        .contains(message);
  }
}
