package io.fleetcal.propagation;

import static org.assertj.core.api.Assertions.assertThat;

import io.fleetcal.InputException;
import io.fleetcal.config.EvaluateSpec;
import io.fleetcal.propagation.Evaluation.Result;
import io.fleetcal.propagation.Evaluation.Status;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Any other exception in one row would end the job for all. */
class WildRowsTest {
  private static final double[] SIZES = {
    0, 1e-310, 1e-200, 1e-17, 1e-6, 0.01, 0.5, 1, 1, 2, 3, 1e3, 1e9, 1e18, 1e200, 1.7e308
  };

  @ParameterizedTest
  @Timeout(120)
  @ValueSource(
      strings = {
        "{value: a, u: b, dof: c}",
        "{value: a, u_rel: b, dist: gamma}",
        "{value: a, u: b, dist: lognormal}",
        "{value: a, u: b, min: -c}",
        "{value: a, u: b, min: 0, max: c}",
        "{value: a, min: -b, max: c}",
        "{value: a, half_width: b, dist: curvilinear, d: c}",
        "{min: -a, max: b, dist: trapezoidal, beta: c}",
        "{dist: jeffreys, min: a, max: b}",
        "{readings: [a, -b, c, 1]}",
        "{samples: [a, -b, c]}",
        "{value: a, components: {p: {u: b, dof: c}, q: {half_width: c}}}"
      })
  void aRowIsRefusedOrGetsResultsOrSaysWhyNot(String spelling) {
    EvaluateSpec config =
        Models.read(
            """
            measurements: unused
            inputs: {x: %s, n: {value: 1, u: 0.1}}
            correlations: [[x, n, r]]
            outputs: {y: {equation: x*n, limits: [0, 2]}, z: x}
            densities: true
            draws: 1100"""
                .formatted(spelling));
    Engine engine = Models.engine(config);
    SplittableRandom random = new SplittableRandom(5);
    int evaluated = 0;
    for (int trial = 0; trial < 80; trial++) {
      double[] n = random.ints(3, 0, SIZES.length).mapToDouble(i -> SIZES[i]).toArray();
      Map<String, Double> row =
          Map.of("a", n[0], "b", n[1], "c", n[2], "r", trial % 4 == 0 ? 0.3 : 0);
      Measurement measurement;
      try {
        measurement =
            config
                .model()
                .measurement("row " + trial, null, name -> row.getOrDefault(name, Double.NaN));
      } catch (InputException e) {
        assertThat(e.getMessage()).startsWith("input 'x'");
        continue;
      }
      if (measurement.inputs().get(0).isFlat()) {
        continue;
      }
      Evaluation evaluation = engine.evaluate(List.of(measurement)).get(0);
      evaluated++;
      if (evaluation.status() == Status.OK) {
        assertThat(evaluation.results()).as("%s", row).hasSize(4);
        for (Result r : evaluation.results()) {
          assertThat(List.of(r.estimate(), r.u(), r.low(), r.high()))
              .as("%s: %s", row, r)
              .allMatch(Double::isFinite);
        }
      } else {
        assertThat(evaluation.messages()).isNotEmpty();
      }
    }
    assertThat(evaluated).isGreaterThan(5);
  }
}
