package io.fleetcal.calibration.tuning;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.standards.Laboratory;
import io.fleetcal.calibration.standards.Standards;
import io.fleetcal.config.JobFile;
import io.fleetcal.config.TypeTuning;
import io.fleetcal.distribution.Columns;
import io.fleetcal.units.Times;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.apache.commons.math3.stat.StatUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The search and its loss together, without Spark. */
class SettingSearchTest {
  private static final long YEAR = 31_557_600_000_000L;
  private static final Laboratory LABORATORY =
      new Laboratory(new Standards(List.of(), List.of()), ZoneOffset.UTC);

  private static CalibrationRecord reading(long time, double value) {
    double none = Double.NaN;
    return new CalibrationRecord(
        time, value, none, null, none, none, none, false, null, null, null, new double[0], null);
  }

  private static SettingSearch search(String type, List<List<CalibrationRecord>> fleet) {
    JobFile file = JobFile.parse("types: {t: {equation: x, " + type + "}}", "file:/job.yaml");
    TypeTuning tuning = TypeTuning.read(file).get(0);
    Loss loss = tuning.isRobust() ? Loss.ROBUST : Loss.PLAIN;
    SettingSearch search = new SettingSearch(tuning.starts(), loss);
    while (!search.isDone()) {
      List<InstrumentType> types =
          search.candidates().stream().map(v -> tuning.candidate(file, v)).toList();
      CandidateScorer trial = new CandidateScorer(types, List.of(), LABORATORY, loss, 0.95);
      fleet.forEach(records -> trial.add("id", Times.NONE, Columns.NONE, records));
      search.accept(trial.scores());
    }
    assertThat(search.isSettled()).isTrue();
    return search;
  }

  /** Iuculano's (34). */
  @ParameterizedTest
  @ValueSource(doubles = {1e-6, 1, 1e6})
  void plainLikelihoodGivesTheSampleVariance(double start) {
    double[] values = new Random(1).doubles(30).toArray();
    List<CalibrationRecord> records =
        Arrays.stream(values).mapToObj(value -> reading(0, value)).toList();
    SettingSearch search =
        search(
            "parameters: {x: {dist: flat}}, robust: false, tune: [noise], noise: " + start,
            List.of(records));
    double s = Math.sqrt(StatUtils.variance(values));
    assertThat(search.estimates()[0]).isCloseTo(s, withinPercentage(0.03));
    assertThat(search.u(0)).isCloseTo(s / Math.sqrt(2 * 29), withinPercentage(1));
  }

  /** Noise 1, reproducibility 2, walk 3 and drifts of sd 2. Faults are jumps and typing errors. */
  private static List<List<CalibrationRecord>> fleet(int readings, double faults) {
    Random random = new Random(2);
    List<List<CalibrationRecord>> fleet = new ArrayList<>();
    for (int id = 0; id < 150; id++) {
      List<CalibrationRecord> records = new ArrayList<>();
      double rate = 2 * random.nextGaussian();
      double level = 0;
      for (int year = 0; year < 10; year++) {
        level += rate + 3 * random.nextGaussian() + (random.nextDouble() < faults ? 500 : 0);
        double common = 2 * random.nextGaussian();
        for (int i = 0; i < readings; i++) {
          double typo = random.nextDouble() < faults / readings ? 1e4 : 0;
          records.add(reading(year * YEAR, level + common + random.nextGaussian() + typo));
        }
      }
      fleet.add(records);
    }
    return fleet;
  }

  @ParameterizedTest
  @CsvSource({"1e-3, 1e-3, keep", "1e3, 1e-4, restart"})
  void recoversFourSettingsDespiteJumpsAndTypingErrors(double noise, double others, String policy) {
    SettingSearch search =
        search(
            "parameters: {x: {dist: flat, walk: %s, drift: {value: 0, u: %s}}}, noise: %s, on_conflict: %s, tune: [noise, reproducibility, x.walk, x.drift.u]"
                .formatted(others, others, noise, policy),
            fleet(2, 0.03));
    double[] truth = {1, 2, 3, 2};
    for (int i = 0; i < truth.length; i++) {
      assertThat(search.u(i)).isLessThan(0.15 * truth[i]);
      assertThat(search.estimates()[i]).isCloseTo(truth[i], within(3.5 * search.u(i)));
    }
  }

  @Test
  void givesNoUToSettingsThatCannotBeToldApart() {
    SettingSearch search =
        search(
            "parameters: {x: {dist: flat, walk: 3, jump: 1, drift: {value: 0, u: 2}}}, noise: 5, robust: false, tune: [noise, reproducibility, x.jump]",
            fleet(1, 0));
    assertThat(new double[] {search.u(0), search.u(1), search.u(2)}).containsOnly(Double.NaN);
    assertThat(Math.hypot(search.estimates()[0], search.estimates()[1]))
        .isCloseTo(Math.sqrt(5), within(0.4));
    assertThat(search.estimates()[2]).isEqualTo(1);
  }

  @Test
  void aSettingThatIsAbsentGoesToZero() {
    List<CalibrationRecord> records = new ArrayList<>();
    for (int year = 0; year < 40; year++) {
      records.add(reading(year * YEAR, year % 2));
    }
    SettingSearch search =
        search(
            "parameters: {x: {dist: flat, walk: 1}}, noise: 1, tune: [noise, x.walk]",
            List.of(records));
    assertThat(search.estimates()[1]).isLessThan(0.1 * search.u(1));
    assertThat(search.estimates()[0]).isCloseTo(0.506, within(0.01));
  }
}
