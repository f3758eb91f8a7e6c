package io.fleetcal.calibration.filter;

import static io.fleetcal.calibration.filter.Bench.estimate;
import static io.fleetcal.calibration.filter.Bench.record;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.calibration.assessment.Assessment.Estimate;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.records.Caveat;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Readings with no stated noise, against closed forms and simulated truth. */
class TypeATest {
  private static final String OFFSET =
      "equation: reference + offset, parameters: {offset: {dist: flat}}";

  /**
   * Coverage of 1,500 intervals has the sd 0.0056, so 0.93 and 0.975 are each over 3.5 sds off.
   * Where the noise differs between points, a few readings of each cannot always show it, and the
   * manual states less.
   */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          # equation, points, repeats, the reference's sd, the last point's noise and how it grows from 0.01
          reference + offset              | 11 | 4  | 0     | 0.01 | linear
          reference + offset              | 11 | 2  | 0     | 0.01 | linear
          reference + offset              | 11 | 4  | 0     | 0.03 | linear
          reference + offset              | 11 | 4  | 0     | 0.1  | linear
          reference + offset              | 11 | 4  | 0     | 0.5  | linear
          reference + offset              | 11 | 4  | 0     | 0.1  | geometric
          reference + offset              | 6  | 4  | 0     | 1    | geometric
          reference + offset              | 5  | 3  | 0     | 0.2  | geometric
          reference + offset              | 5  | 10 | 0     | 0.2  | geometric
          reference + offset              | 11 | 2  | 0     | 1    | geometric
          reference + offset              | 11 | 4  | 0     | 0.05 | step
          reference + offset              | 11 | 4  | 0     | 0.5  | step
          reference + offset              | 2  | 5  | 0     | 0.1  | step
          reference + offset              | 2  | 5  | 0     | 1    | step
          reference + offset              | 1  | 10 | 0.003 | 0.01 | linear
          offset + b*reference            | 8  | 1  | 0     | 0.01 | linear
          offset + b*reference            | 4  | 6  | 0.05  | 0.01 | linear
          offset + b*reference            | 4  | 6  | 0.003 | 0.5  | geometric
          offset + 30*exp(b*reference/70) | 9  | 1  | 0     | 0.01 | linear
          """)
  void intervalsCoverTheTruth(
      String equation, int points, int repeats, double wander, double last, String shape) {
    Bench bench =
        Bench.of(
            "{equation: %s, method: gum, parameters: {offset: {dist: flat}%s}}"
                .formatted(
                    equation, equation.contains("b") ? ", b: {dist: flat, value: 0.5}" : ""));
    Random random = new Random(1);
    int instruments = 1500;
    int covered = 0;
    for (int i = 0; i < instruments; i++) {
      List<CalibrationRecord> rows = new ArrayList<>();
      for (int k = 0; k < points * repeats; k++) {
        int point = k / repeats;
        double x = 10 * point + wander * random.nextGaussian();
        double along = point / Math.max(1.0, points - 1);
        double noise =
            switch (shape) {
              case "step" -> along < 0.5 ? 0.01 : last;
              case "linear" -> 0.01 + (last - 0.01) * along;
              default -> 0.01 * Math.pow(last / 0.01, along);
            };
        rows.add(
            record(
                0,
                x,
                (equation.contains("exp") ? 30 * Math.exp(x / 70) : x)
                    + noise * random.nextGaussian()));
      }
      Estimate offset = estimate(bench.assess(bench.update(rows)), "offset");
      covered += offset.low() <= 0 && offset.high() >= 0 ? 1 : 0;
    }

    assertThat((double) covered / instruments).isBetween(last == 0.01 ? 0.93 : 0.87, 0.975);
  }

  @Test
  void pointsOfLikeScatterArePooled() {
    // The squares are 10 and 2, with 6 dof; the pooled variance is 12/(6 - 2), over 8 readings.
    Bench bench = Bench.of("{" + OFFSET + "}");
    List<CalibrationRecord> rows = new ArrayList<>();
    IntStream.rangeClosed(1, 5).forEach(i -> rows.add(record(0, 0, i)));
    IntStream.rangeClosed(1, 3).forEach(i -> rows.add(record(0, 100, 100 + i)));
    Estimate offset = estimate(bench.assess(bench.update(rows)), "offset");
    assertThat(offset.value()).isCloseTo(21.0 / 8, within(1e-12));
    assertThat(offset.u()).isCloseTo(Math.sqrt(3.0 / 8), within(1e-12));
  }

  @Test
  void pointsWhoseScattersClearlyDifferKeepTheirOwn() {
    Bench bench = Bench.of("{" + OFFSET + "}");
    List<CalibrationRecord> rows = new ArrayList<>();
    IntStream.rangeClosed(-2, 2).forEach(i -> rows.add(record(0, 0, i)));
    IntStream.rangeClosed(-2, 2).forEach(i -> rows.add(record(0, 1e4, 1e4 + 100 * i)));
    assertThat(estimate(bench.assess(bench.update(rows)), "offset").u())
        .isCloseTo(1 / Math.sqrt(1 + 1e-4), within(1e-12));
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 10})
  void aComparisonHasTheScatterOfItsDifferences(int references) {
    // The differences are 0.1 +- 0.01, so (n - 1)/(n - 3) s^2/n is 1e-4/7.
    Bench bench = Bench.of("{" + OFFSET + "}");
    List<CalibrationRecord> rows = new ArrayList<>();
    for (int i = 0; i < 10; i++) {
      double x = 20 + 0.001 * (i % references);
      rows.add(record(0, x, x + (i < 5 ? 0.11 : 0.09)));
    }
    Estimate offset = estimate(bench.assess(bench.update(rows)), "offset");
    assertThat(offset.value()).isCloseTo(0.1, within(1e-12));
    assertThat(offset.u()).isCloseTo(0.01 / Math.sqrt(7), within(1e-12));
  }

  @Test
  void readingsExactlyOnTheEquationShowNoNoise() {
    Bench bench = Bench.of("{" + OFFSET + "}");
    Recalibration exact =
        bench.update(
            IntStream.range(0, 6).mapToObj(i -> record(0, 1.7 * i, 1.7 * i + 0.1)).toList());
    assertThat(bench.reasons).hasSize(6).containsOnly("no_noise");
    assertThat(exact.range().isEmpty()).isTrue();
  }

  @Test
  void manyRoughEstimatesOfTheNoiseAreSaidToBeSo() {
    Bench bench = Bench.of("{" + OFFSET + "}");
    List<CalibrationRecord> rows =
        IntStream.range(0, 12).mapToObj(i -> record(i / 4, 0, i % 4)).toList();
    assertThat(bench.update(rows.subList(0, 4)).caveats()).isEmpty();
    assertThat(bench.update(rows).caveats()).containsExactly(Caveat.ROUGH_TYPE_A);
  }
}
