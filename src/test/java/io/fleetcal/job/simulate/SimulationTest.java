package io.fleetcal.job.simulate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.Harness;
import io.fleetcal.units.Times;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SimulationTest {
  @TempDir Path folder;

  @Test
  void writesTheRecordsThatEachInstrumentGivesAloneSplitInTwoNights() {
    Harness.run(
            "simulate",
            "--instruments",
            50,
            "--visits",
            8,
            "--seed",
            3,
            "--later",
            0.1,
            "--output",
            folder)
        .succeeds();
    List<Double> alone = new ArrayList<>();
    for (int i = 49; i >= 0; i--) {
      new SimulatedHistory(new TrueFleet(50, 8, 3), i)
          .records(0, 2)
          .forEachRemaining(r -> alone.add(r.getDouble(2)));
    }
    List<Double> written = new ArrayList<>(readings("records"));
    assertThat(written.size()).isBetween(1700, 1900);
    written.addAll(readings("later"));
    assertThat(written).hasSize(50 * 8 * 5).containsExactlyInAnyOrderElementsOf(alone);
    assertThat(Harness.spark().read().parquet(folder.resolve("truth").toString()).count())
        .isEqualTo(30 * 5 + 20 * 4);
  }

  /** The sample variance of 4,000 draws is off by 10 % once in 100,000 seeds. */
  @Test
  void theTruthSpreadsAsPriorWalkAndDriftSay() {
    TrueFleet fleet = new TrueFleet(20_000, 1, 5);
    SummaryStatistics offsets = new SummaryStatistics();
    SummaryStatistics changes = new SummaryStatistics();
    double years = Times.years(fleet.start(), TrueFleet.END);
    for (int i = 0; i < fleet.instruments(); i += 5) {
      Map<String, Double> truth = new HashMap<>();
      new SimulatedHistory(fleet, i)
          .truth()
          .forEachRemaining(r -> truth.put(r.getString(1), r.getDouble(2)));
      SimulationStream chance = new SimulationStream(5, SimulationStream.Purpose.PARAMETERS, i);
      double first = new TrueInstrument(fleet.type(i), chance, 0).value("offset");
      offsets.addValue(first);
      changes.addValue(truth.get("offset") - first - truth.get("offset.drift") * years);
    }
    assertThat(offsets.getVariance() / (0.03 * 0.03)).isCloseTo(1, within(0.1));
    assertThat(changes.getVariance() / (0.004 * 0.004 * years)).isCloseTo(1, within(0.1));
  }

  @Test
  void aCrowdedHistoryStaysInOrderAndBeforeAsOf() {
    List<Row> rows = new ArrayList<>();
    new SimulatedHistory(new TrueFleet(1, 5000, 1), 0).records(0, 2).forEachRemaining(rows::add);
    List<Long> times = rows.stream().map(row -> row.getLong(1)).toList();
    assertThat(times).hasSize(25_000).isSorted();
    assertThat(times.get(times.size() - 1)).isLessThan(TrueFleet.END);
  }

  @Test
  void neverOverwritesWhatItDidNotWrite() {
    Path mine = Harness.write(folder.resolve("records/mine.csv"), "precious");
    assertThat(Harness.run("simulate", "--output", folder).exits(2).err())
        .contains("already holds 'records'");
    assertThat(mine).hasContent("precious");
    assertThat(folder.resolve("job.yaml")).doesNotExist();
  }

  private List<Double> readings(String table) {
    return Harness.spark().read().parquet(folder.resolve(table).toString()).collectAsList().stream()
        .map(row -> row.<Double>getAs("reading"))
        .toList();
  }
}
