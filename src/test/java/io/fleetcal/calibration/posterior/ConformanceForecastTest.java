package io.fleetcal.calibration.posterior;

import static org.assertj.core.api.Assertions.assertThat;

import io.fleetcal.calibration.filter.Bench;
import io.fleetcal.units.Times;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConformanceForecastTest {
  @ParameterizedTest
  @ValueSource(doubles = {0, 0.1})
  void theQuickTestAgreesWithTheProbability(double shockRate) {
    MixturePosterior posterior =
        Bench.of(
                """
                {equation: reference + offset, noise: 0.01, shock_rate: %s,
                 parameters: {offset: {value: 0, u: 0.05, walk: 0.01, shock: 0.1, drift: {value: 0, u: 0.02}}},
                 outputs: {error: {equation: 2*offset, limits: [-0.1, 0.2]}}}"""
                    .formatted(shockRate))
            .update(List.of(Bench.record(-700, 0, -0.02), Bench.record(-300, 0, 0.03)))
            .posterior();
    ConformanceForecast forecast = new ConformanceForecast(posterior, List.of());
    for (int day = 0; day < 7000; day += 100) {
      long time = posterior.time() + day * Times.DAY;
      double probability = forecast.probability(time);
      assertThat(forecast.isAtLeast(probability - 1e-6, time)).isTrue();
      assertThat(forecast.isAtLeast(probability + 1e-9, time)).isFalse();
    }
  }
}
