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

  /** More than the driver's sample holds, so that the last steps are Spark's. */
  private static final int INSTRUMENTS = 3000;

  @TempDir Path folder;

  /** The noise is 0.01 (1 + reference), and the walk 0.05. One row cannot be read. */
  private Path fleet() {
    Random random = new Random(5);
    StringBuilder csv =
        new StringBuilder("instrument_id,time,reference,reading\nM0,2000-01-01,0,oops\n");
    for (int id = 0; id < INSTRUMENTS; id++) {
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
        .contains(
            "noise (factor)", "tuned.yaml", "1 bad_number", "meter: The due dates can be trusted");
    Path tuned = folder.resolve("out-tuned");
    List<Row> settings = Harness.table(tuned, "settings").orderBy("setting").collectAsList();
    double[] truth = {0.02, 0.05};
    for (int i = 0; i < 2; i++) {
      double u = settings.get(i).getAs("u");
      assertThat(u / truth[i]).isBetween(0.004, 0.01);
      assertThat(settings.get(i).<Double>getAs("estimate")).isCloseTo(truth[i], within(3.5 * u));
    }
    Row backtest = Harness.row(tuned, "backtest", "visits = " + 6 * INSTRUMENTS);
    assertThat(backtest.<Double>getAs("covered")).isCloseTo(0.95, within(0.03));
    assertThat(
            Harness.rows(
                tuned, "coverage", "abs(covered - level) < 0.015 and visits = " + 5 * INSTRUMENTS))
        .hasSize(4);
    assertThat(Harness.rows(tuned, "rejects", "id = 'M0'")).hasSize(1);

    Harness.run("recalibrate", Harness.latest(tuned).resolve("tuned.yaml")).succeeds();
    assertThat(
            Harness.rows(folder.resolve("out"), "visits", "p_value > 0.05").size()
                / (6.0 * INSTRUMENTS))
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
}
