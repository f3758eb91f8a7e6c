package io.fleetcal.numeric;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RoundingTest {
  /** The first row is the example of JCGM 100 7.2.6. */
  @ParameterizedTest
  @CsvSource({
    "10.05762, 0.027, 10.058, 0.027",
    "1.23456, 0.0996, 1.23, 0.10",
    "50000838.4, 316.6, 50000840, 320",
    "10000000.00000123, 1e-6, 10000000.0000012, 1.0e-6",
    "-0.00004, 0.012, 0.000, 0.012",
    "1.602176e-19, 4.94e-23, 1.60218e-19, 4.9e-23",
    "3e-8, 5e-6, 0.0000000, 5.0e-6",
    "5.2, 0, 5.2, 0",
    "5.2, NaN, 5.2, ''"
  })
  void roundsToTwoDigitsOfU(double value, double u, String valueText, String uText) {
    assertThat(Rounding.value(value, u)).isEqualTo(valueText);
    assertThat(Rounding.u(u)).isEqualTo(uText);
  }

  @Test
  void neverRoundsAProbabilityToCertainty() {
    assertThat(Rounding.percent(0.99999)).isEqualTo(">99.9 %");
    assertThat(Rounding.percent(1e-9)).isEqualTo("<0.1 %");
    assertThat(Rounding.percent(0.9534)).isEqualTo("95.3 %");
  }

  @Test
  void aProbabilityIsNeverShownAsCertain() {
    assertThat(Rounding.probability(1)).isEqualTo(">99.9 %");
    assertThat(Rounding.probability(0)).isEqualTo("<0.1 %");
    assertThat(Rounding.probability(0.953)).isEqualTo("95.3 %");
    assertThat(Rounding.probability(Double.NaN)).isEmpty();
  }

  @Test
  void dofThatAreAsGoodAsInfiniteAreShownSo() {
    assertThat(Rounding.dof(16.74)).isEqualTo("16.7");
    assertThat(Rounding.dof(2345.6)).isEqualTo("2346");
    assertThat(Rounding.dof(10125008999953.0)).isEqualTo("inf");
  }
}
