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
      new SimulatedHistory(new TrueFleet(50, 8, 3, Mishaps.NONE), i)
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
    TrueFleet fleet = new TrueFleet(20_000, 1, 5, Mishaps.NONE);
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

  /** Each bound is 4 standard errors. A shock of the offset is far smaller than a blunder. */
  @Test
  void mishapsComeAtTheirRatesAndLeaveTheRestOfTheFleetAsItIs() {
    TrueFleet plain = new TrueFleet(20_000, 1, 5, Mishaps.NONE);
    TrueFleet shocked = new TrueFleet(20_000, 1, 5, new Mishaps(0.4, 0));
    TrueFleet mistyped = new TrueFleet(20_000, 1, 5, new Mishaps(0, 0.1));
    int shocks = 0;
    int blunders = 0;
    for (int i = 0; i < plain.instruments(); i += 5) {
      Row offset = new SimulatedHistory(plain, i).truth().next();
      assertThat(new SimulatedHistory(mistyped, i).truth().next()).isEqualTo(offset);
      shocks += new SimulatedHistory(shocked, i).truth().next().equals(offset) ? 0 : 1;
      Row reading = new SimulatedHistory(plain, i).records(0, 2).next();
      blunders += new SimulatedHistory(mistyped, i).records(0, 2).next().equals(reading) ? 0 : 1;
    }
    assertThat(shocks / 4000.0)
        .isCloseTo(1 - Math.exp(-0.4 * Times.years(plain.start(), TrueFleet.END)), within(0.025));
    assertThat(blunders / 4000.0).isCloseTo(0.1, within(0.02));
  }

  @Test
  void aCrowdedHistoryStaysInOrderAndBeforeAsOf() {
    List<Row> rows = new ArrayList<>();
    new SimulatedHistory(new TrueFleet(1, 5000, 1, Mishaps.NONE), 0)
        .records(0, 2)
        .forEachRemaining(rows::add);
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
