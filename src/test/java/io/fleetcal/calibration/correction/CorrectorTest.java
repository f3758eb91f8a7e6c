package io.fleetcal.calibration.correction;

import static io.fleetcal.calibration.filter.Bench.record;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.calibration.filter.Bench;
import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.posterior.MixturePosterior;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.conformity.Limits;
import java.time.ZoneOffset;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which root a reading gets. */
class CorrectorTest {
  private static Corrector corrector(String equation, CalibrationRecord... records) {
    Recalibration updated =
        Bench.of("{equation: " + equation + ", noise: 0.01, parameters: {a: 5.2}}")
            .update(List.of(records));
    return new Corrector(
        updated.posterior(),
        null,
        updated.range(),
        new Corrector.Options(ZoneOffset.UTC, 0.95, 1, InstrumentType.Method.GUM, null));
  }

  @Test
  void roundingLosesNoRoot() {
    Corrector corrector = corrector("a*exp(0.22*reference) + 0.15", record(0, 0, 5.35));
    for (int i = 0; i < 500; i++) {
      double reading = 5.4 + i / 400.0;
      Corrected result = (Corrected) corrector.correct("r", record(1, 0, reading));
      assertThat(result.estimate())
          .isCloseTo(Math.log((reading - 0.15) / 5.2) / 0.22, within(1e-12));
      assertThat(result.u()).isCloseTo(0.01 / (0.22 * (reading - 0.15)), within(1e-12));
    }
  }

  private static Corrected withGain(String prior) {
    Bench bench =
        Bench.of(
            "{equation: g*reference, noise: 1e-6, draws: 200000, parameters: {g: " + prior + "}}");
    Recalibration updated = bench.update(List.of());
    Packer packer = new Packer();
    bench.assess(updated).posterior().pack(packer);
    MixturePosterior stored =
        MixturePosterior.unpack(new Unpacker(packer.take()), updated.instrument());
    Corrector.Options options = new Corrector.Options(ZoneOffset.UTC, 0.95, 1, null, null);
    return (Corrected)
        new Corrector(stored, null, updated.range(), options).correct("r", record(1, 0, 1));
  }

  @Test
  void anApproximateOrWildResultSaysSo() {
    assertThat(withGain("{value: 1, u: 0.05}").message()).isNull();
    assertThat(withGain("{value: 1, u: 0.4}").message())
        .contains("far draws")
        .doesNotContain("Gaussian");
    Corrected boxed = withGain("{value: 1, half_width: 0.001}");
    assertThat(boxed.u()).isCloseTo(0.001 / Math.sqrt(3), within(5e-6));
    assertThat(boxed.high() - boxed.low()).isCloseTo(0.0019, within(1e-5));
    assertThat(boxed.message()).isNull();
  }

  @Test
  void aFirstOrderResultThatIsTooNonlinearSaysSo() {
    Corrector corrector = corrector("a*exp(reference)", record(0, 0, 5.2));
    assertThat(((Corrected) corrector.correct("r", record(1, 0, 5))).message()).isNull();
    assertThat(((Corrected) corrector.correct("r", record(1, 0, 0.05))).message())
        .contains("too nonlinear");
  }

  /**
   * Errors of 3 sd in the gain and the reading bend the root by 9 u(g) of its u: too far past u(g)
   * = 0.005.
   */
  @ParameterizedTest
  @CsvSource({"1e-5, false", "1e-3, false", "4e-3, false", "6e-3, true", "0.1, true"})
  void anUncertainGainMakesTheFirstOrderDoubtful(double u, boolean isDoubtful) {
    Recalibration updated =
        Bench.of(
                "{equation: g*reference, noise: 0.1, parameters: {g: {value: 1, u: %s}}}"
                    .formatted(u))
            .update(List.of());
    Corrector corrector =
        new Corrector(
            updated.posterior(),
            null,
            updated.range(),
            new Corrector.Options(ZoneOffset.UTC, 0.95, 1, InstrumentType.Method.GUM, null));
    assertThat(((Corrected) corrector.correct("r", record(1, 0, 1))).message() != null)
        .isEqualTo(isDoubtful);
  }

  @Test
  void aShockSinceTheLastVisitWidensUButHardlyTheInterval() {
    Recalibration updated =
        Bench.of(
                "{equation: reference + a, noise: 0.01, shock_rate: 0.01, parameters: {a: {dist: flat, shock: 1}}}")
            .update(List.of(record(0, 0, 0.2)));
    Corrector corrector =
        new Corrector(
            updated.posterior(),
            null,
            updated.range(),
            new Corrector.Options(ZoneOffset.UTC, 0.95, 1, null, null));
    Corrected early = (Corrected) corrector.correct("r", record(365.25, 0, 1));
    Corrected late = (Corrected) corrector.correct("r", record(730.5, 0, 1));
    double shock = 1 - Math.exp(-0.01);
    assertThat(early.steadyU()).isCloseTo(Math.sqrt(2e-4), within(1e-12));
    assertThat(early.u()).isCloseTo(Math.sqrt(2e-4 + shock), within(1e-12));
    double half = (early.high() - early.low()) / 2;
    assertThat(
            (1 - shock) * new Limits(-half, half).probability(0, Math.sqrt(2e-4))
                + shock * new Limits(-half, half).probability(0, Math.sqrt(1.0002)))
        .isCloseTo(0.95, within(1e-6));
    // Both share the calibration's error, and a shock in the first year.
    assertThat(early.shared().get().covariance(late.shared().get(), (a, b) -> 0))
        .isCloseTo(1e-4 + shock, within(1e-12));
  }

  @Test
  void threeRootsInTheRangeAreRefusedAndOneIsNot() {
    Corrector corrector =
        corrector("a*(reference^3 - 3*reference)", record(0, -3, -93.6), record(0, 3, 93.6));
    assertThat(corrector.correct("r", record(1, 0, 1)))
        .isInstanceOfSatisfying(
            Corrector.Rejected.class,
            rejected -> assertThat(rejected.why().reason()).isEqualTo("several_solutions"));
    assertThat(((Corrected) corrector.correct("r", record(1, 0, 5.2 * 8.125))).estimate())
        .isCloseTo(2.5, within(1e-12));
  }

  @ParameterizedTest
  @CsvSource({
    "0, 270, 2, 356.8",
    "0, 270, 365.3, 0.1",
    "0, 10, 200, 194.8",
    "-90, 90, 350, -15.2",
    "0, 720, 20, NaN"
  })
  void anAngleIsSolvedOnTheTurnThatWasCalibrated(
      double from, double to, double reading, double expected) {
    Corrector.Outcome outcome =
        corrector(
                "reference + a, period: 360",
                record(0, from, (from + 5.2) % 360),
                record(0, to, (to + 5.2) % 360))
            .correct("r", record(1, 0, reading));
    if (Double.isNaN(expected)) {
      assertThat(((Corrector.Rejected) outcome).why().reason()).isEqualTo("several_solutions");
    } else {
      assertThat(((Corrected) outcome).estimate()).isCloseTo(expected, within(1e-9));
    }
  }

  /**
   * The square of a normal with mean 3 and sd 1, given that it is positive; 0.13 % of it is not. At
   * a mean of 1, 16 % is not.
   */
  @Test
  void aFewDrawsPastTheEdgeOfTheDomainAreAWarning() {
    Recalibration updated =
        Bench.of("{equation: a*sqrt(reference), noise: 1, draws: 400000, parameters: {a: 1}}")
            .update(List.of(record(0, 9, 3)));
    Corrector corrector =
        new Corrector(
            updated.posterior(),
            null,
            updated.range(),
            new Corrector.Options(ZoneOffset.UTC, 0.95, 1, null, null));
    Corrected near = (Corrected) corrector.correct("r", record(1, 0, 3));
    // 1 + 9 + 3 φ(3)/Φ(3)
    assertThat(near.estimate()).isCloseTo(10.0133, within(0.04));
    assertThat(near.message()).contains("draws have no solution");
    assertThat(corrector.correct("r", record(1, 0, 1))).isInstanceOf(Corrector.Rejected.class);
  }
}
