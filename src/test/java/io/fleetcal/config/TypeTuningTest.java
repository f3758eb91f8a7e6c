package io.fleetcal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fleetcal.InputException;
import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.tuning.Setting;
import io.fleetcal.distribution.Columns;
import io.fleetcal.distribution.Quantity;
import java.util.Objects;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TypeTuningTest {
  private static TypeTuning read(String parameter, String tune) {
    String job =
        "types: {t: {equation: x, parameters: {x: %s}, tune: %s}}".formatted(parameter, tune);
    return TypeTuning.read(JobFile.parse(job, "file:/job.yaml")).get(0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "{value: 0, u: 1, jump: 1}|x.value x.u x.walk x.drift.value x.drift.u x.shock",
        "{value: nominal, u_rel: 0.1, drift: 2}|x.u_rel x.walk x.drift.value x.drift.u x.shock",
        "{value: 0, u: 1, dist: rectangular, drift: {dist: flat}}|x.walk x.shock",
        "{dist: flat, drift: {value: 0, half_width: 1}}|x.walk x.shock"
      })
  void allIsWhatAParametersPriorsAllow(String parameter, String names) {
    assertThat(
            read(parameter, "all").settings().stream()
                .map(Setting::name)
                .collect(Collectors.joining(" ")))
        .isEqualTo("noise reproducibility shock_rate blunder_rate blunder " + names);
  }

  @Test
  void replacesOtherSpellingsAndKeepsTheRest() {
    TypeTuning tuning =
        read("{value: 1, expanded: spec, k: 2, drift: -3}", "[x.u, x.drift.u, x.value]");
    InstrumentType.Parameter x = tuning.with(new double[] {5, 7, -0.25}).parameters().get(0);
    assertThat(x.prior().resolve(column -> 4).u()).isEqualTo(5 * 4 / 2.0);
    assertThat(x.prior().resolve(column -> 4).estimate()).isEqualTo(-0.25);
    assertThat(Objects.requireNonNull(x.drift()).resolve(Columns.NONE))
        .extracting(Quantity::estimate, Quantity::u)
        .containsExactly(-3.0, 7.0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "[x.wlak]|Choose from noise, reproducibility, shock_rate, blunder_rate, blunder, x.walk",
        "[x.jump]|must be stated",
        "[x.value]|normal prior",
        "[noise, noise]|listed twice",
        "[x.shock]|shocks need both",
        "[shock_rate]|shocks need both",
        "[blunder]|blunders need both",
        "[]|no type says what to estimate"
      })
  void refuses(String list, String message) {
    assertThatThrownBy(() -> read("{dist: flat}", list))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(message);
  }
}
