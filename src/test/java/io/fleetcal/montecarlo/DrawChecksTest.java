package io.fleetcal.montecarlo;

import static org.assertj.core.api.Assertions.assertThat;

import io.fleetcal.numeric.random.RandomStream;
import java.util.Arrays;
import java.util.function.ToDoubleFunction;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class DrawChecksTest {
  private static final int RUNS = 100;
  private static final int DRAWS = 20_000;

  private static long flagged(ToDoubleFunction<RandomStream> distribution) {
    return LongStream.range(0, RUNS)
        .filter(
            seed -> {
              RandomStream stream = new RandomStream(seed);
              double[][] values = new double[1][Blocks.SIZE];
              Summary summary =
                  Summary.of(
                      DRAWS,
                      values,
                      0.95,
                      block -> Arrays.setAll(values[0], i -> distribution.applyAsDouble(stream)));
              return DrawChecks.isRuledByFarDraws(summary, 0, summary.quantiles(0));
            })
        .count();
  }

  /**
   * The t is flagged in 0.003/√20,000 of runs, so one seed set in 500 would fail; the others less.
   */
  @Test
  void tailsWithAVarianceAreNotFlagged() {
    assertThat(flagged(RandomStream::normal)).isZero();
    assertThat(flagged(s -> s.normal() / Math.sqrt(2 * s.gamma(1.5) / 3))).isZero();
    assertThat(flagged(s -> Math.exp(s.normal()))).isZero();
  }

  /** A run is missed only if no draw happens to fall near the pole: under 1 in 100. */
  @Test
  void aDivisorThatCanBeZeroIsFlagged() {
    assertThat(flagged(s -> 1 / (1 + s.normal()))).isGreaterThanOrEqualTo(95);
    assertThat(flagged(s -> 1 / (1 + 0.4 * s.normal()))).isGreaterThanOrEqualTo(95);
  }

  @Test
  void oneDrawInAThousandMayHaveNoValue() {
    double[][] values = new double[1][Blocks.SIZE];
    values[0][0] = Double.NaN;
    assertThat(DrawChecks.hasTooManyInvalid(Summary.of(1000, values, 0.95, block -> {}))).isFalse();
    assertThat(DrawChecks.hasTooManyInvalid(Summary.of(999, values, 0.95, block -> {}))).isTrue();
  }
}
