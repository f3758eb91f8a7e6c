package io.fleetcal.montecarlo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.conformity.Limits;
import io.fleetcal.montecarlo.Quantiles.Interval;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeSet;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class SummaryTest {
  private static final Map<String, ToDoubleFunction<Random>> SOURCES =
      Map.ofEntries(
          Map.entry("normal", Random::nextGaussian),
          Map.entry("rectangular", Random::nextDouble),
          Map.entry("mean 1e12 times u", r -> 1e12 + r.nextGaussian()),
          Map.entry("tiny", r -> 1e-200 * r.nextGaussian()),
          Map.entry("cauchy", r -> r.nextGaussian() / r.nextGaussian()),
          Map.entry("wide lognormal", r -> Math.exp(4 * r.nextGaussian())),
          Map.entry("square", r -> Math.pow(r.nextGaussian(), 2)),
          Map.entry("exponential", Random::nextExponential),
          Map.entry("arcsine", r -> Math.sin(2 * Math.PI * r.nextDouble())),
          Map.entry("clamped", r -> Math.max(-1.8, r.nextGaussian())),
          Map.entry("dice", r -> r.nextInt(6) + r.nextInt(6) + r.nextInt(6)),
          Map.entry("two modes", r -> r.nextGaussian() + (r.nextInt(10) == 0 ? 1e4 : 0)));

  static List<String> sources() {
    return List.copyOf(new TreeSet<>(SOURCES.keySet()));
  }

  private static double[] draws(String source, int n, long seed) {
    Random random = new Random(seed);
    return IntStream.range(0, n)
        .mapToDouble(i -> SOURCES.get(source).applyAsDouble(random))
        .toArray();
  }

  private static Summary of(double[] draws, double coverage) {
    return merged(draws, coverage, new Random(0), draws.length);
  }

  /** One summary for each stretch between the cuts, merged in a random order. */
  private static Summary merged(double[] draws, double coverage, Random random, int... cuts) {
    Summary empty =
        Summary.suitedTo(
            new double[][] {draws},
            Math.min(draws.length, Blocks.SIZE),
            coverage,
            new Limits[] {Limits.NONE});
    List<Summary> parts = new ArrayList<>();
    int from = 0;
    for (int cut : cuts) {
      Summary part = empty.empty();
      for (; from < cut; from = Math.min(cut, from + Blocks.SIZE)) {
        double[] block = Arrays.copyOfRange(draws, from, Math.min(cut, from + Blocks.SIZE));
        part.accept(new double[][] {block}, new double[1][block.length], block.length);
      }
      parts.add(part);
    }
    Collections.shuffle(parts, random);
    return parts.stream().reduce(empty, Summary::combine);
  }

  @ParameterizedTest
  @MethodSource("sources")
  void fewUnevenBlocksAddUnderATenthOfTheMonteCarloError(String source) {
    int n = 200_000;
    double[] draws = draws(source, n, 1);
    double[] sorted = draws.clone();
    Arrays.sort(sorted);
    for (double coverage : new double[] {0.68, 0.95, 0.99}) {
      Quantiles quantiles = merged(draws, coverage, new Random(1), 3, 1500, 1501, n).quantiles(0);
      // In ranks, the Monte Carlo error of an end is that of a binomial count.
      double tail = (1 - coverage) / 2;
      int slack = (int) Math.ceil(Math.sqrt(n * tail * (1 - tail)) / 10) + 1;
      for (double p : new double[] {tail, 1 - tail}) {
        int rank = (int) Math.round(p * n);
        double grain = Math.ulp(sorted[rank]);
        assertThat(quantiles.at(p))
            .as("p = %s", p)
            .isBetween(sorted[rank - slack] - grain, sorted[rank + slack] + grain);
      }
      assertThat(quantiles.at(0)).isEqualTo(sorted[0]);
      assertThat(quantiles.at(1)).isEqualTo(sorted[n - 1]);

      int inside = (int) (coverage * n);
      double least =
          IntStream.range(0, n - inside)
              .mapToDouble(i -> sorted[i + inside] - sorted[i])
              .min()
              .orElseThrow();
      Interval shortest = quantiles.shortest(coverage);
      long held =
          Arrays.stream(sorted).filter(x -> x >= shortest.low() && x <= shortest.high()).count();
      assertThat(held).isGreaterThanOrEqualTo(inside - 3L * slack);
      assertThat(shortest.high() - shortest.low())
          .isLessThanOrEqualTo(
              least + quantiles.error(tail) + quantiles.error(1 - tail) + 1e-3 * least);
    }
    assertThat(
            of(draws, 0.95).quantiles(0).density().stream()
                .mapToDouble(b -> b.density() * (b.high() - b.low()))
                .sum())
        .isCloseTo(1, within(1e-9));
  }

  @ParameterizedTest
  @MethodSource("sources")
  void momentsAreThoseOfExactArithmetic(String source) {
    int n = 3000;
    double[] draws = draws(source, n, 2);
    BigDecimal sum =
        Arrays.stream(draws).mapToObj(BigDecimal::new).reduce(BigDecimal.ZERO, BigDecimal::add);
    BigDecimal squares =
        Arrays.stream(draws)
            .mapToObj(x -> new BigDecimal(x).pow(2))
            .reduce(BigDecimal.ZERO, BigDecimal::add);
    double u =
        squares
                .multiply(BigDecimal.valueOf(n))
                .subtract(sum.pow(2))
                .sqrt(MathContext.DECIMAL64)
                .doubleValue()
            / Math.sqrt(n * (n - 1.0));
    Summary summary = merged(draws, 0.95, new Random(2), 1, 2900, n);
    assertThat(summary.u(0)).isCloseTo(u, within(1e-12 * u));
    assertThat(summary.mean(0))
        .isCloseTo(sum.doubleValue() / n, within(1e-12 * u + 2 * Math.ulp(summary.mean(0))));
  }

  @ParameterizedTest
  @MethodSource("sources")
  void sharingTheBlocksOutChangesNoBit(String source) {
    double[] draws = draws(source, 20_000, 3);
    Summary whole = of(draws, 0.95);
    Summary parts = merged(draws, 0.95, new Random(3), 1024, 2048, 7168, 19_456, 20_000);
    assertThat(parts.mean(0)).isEqualTo(whole.mean(0));
    assertThat(parts.u(0)).isEqualTo(whole.u(0));
    assertThat(parts.quantiles(0).shortest(0.95)).isEqualTo(whole.quantiles(0).shortest(0.95));
    assertThat(parts.quantiles(0).density()).isEqualTo(whole.quantiles(0).density());
  }

  @Test
  void theShortestIntervalLiesNearerTheTruthThanThatOfTheSortedDraws() {
    int n = 20_000;
    int inside = 19_000;
    double fitted = 0;
    double plain = 0;
    for (int seed = 0; seed < 60; seed++) {
      double[] draws = draws("normal", n, seed);
      fitted += Math.pow(of(draws, 0.95).quantiles(0).shortest(0.95).low() + 1.959964, 2);
      Arrays.sort(draws);
      int best = 0;
      for (int i = 1; i < n - inside; i++) {
        best = draws[i + inside] - draws[i] < draws[best + inside] - draws[best] ? i : best;
      }
      plain += Math.pow(draws[best] + 1.959964, 2);
    }
    assertThat(fitted).isLessThan(0.8 * plain);
  }

  @Test
  void invalidDrawsAreLeftOutOfEveryQuantity() {
    double[][] values = {{1, 2, Double.NaN, 3, 9}, {2, 4, 5, 6, Double.POSITIVE_INFINITY}};
    Summary summary =
        Summary.suitedTo(
            values,
            5,
            0.95,
            new Limits[] {new Limits(2, 3), new Limits(Double.NEGATIVE_INFINITY, 2)});
    summary.accept(values, new double[2][5], 5);
    assertThat(summary.invalidDraws()).isEqualTo(2);
    assertThat(summary.mean(1)).isCloseTo(4, within(1e-15));
    assertThat(summary.covariance(0, 1)).isCloseTo(2, within(1e-14));
    assertThat(summary.shareWithin(0)).isEqualTo(2.0 / 3);
    assertThat(summary.shareWithin(1)).isEqualTo(1.0 / 3);
    assertThat(summary.quantiles(0).at(1)).isEqualTo(3);
  }

  @Test
  void aConstantHasNoUncertainty() {
    double[] draws = new double[5000];
    Arrays.fill(draws, 0.1);
    Summary summary = of(draws, 0.95);
    assertThat(summary.mean(0)).isEqualTo(0.1);
    assertThat(summary.u(0)).isZero();
    assertThat(summary.quantiles(0).shortest(0.95)).isEqualTo(new Interval(0.1, 0.1));
    assertThat(summary.quantiles(0).density()).isEmpty();
  }

  @Test
  void anExactSumIsTheRoundedTrueSum() {
    Random random = new Random(4);
    for (int trial = 0; trial < 3000; trial++) {
      ExactSum sum = new ExactSum();
      BigDecimal truth = BigDecimal.ZERO;
      for (int i = 0; i < 6; i++) {
        // Few bits at chosen distances, so that ties in rounding are common.
        double term =
            Math.scalb(random.nextInt(7) - 3.0, 53 * random.nextInt(3) + random.nextInt(2));
        sum.add(term);
        truth = truth.add(new BigDecimal(term));
      }
      assertThat(sum.value()).isEqualTo(truth.toBigIntegerExact().doubleValue());
    }
  }

  @Test
  void theToleranceIsHalfAUnitInTheLastDigit() {
    assertThat(StoppingRule.tolerance(0.00035, 2)).isEqualTo(0.000005);
    assertThat(StoppingRule.tolerance(0.00035, 1)).isEqualTo(0.00005);
    assertThat(StoppingRule.tolerance(2, 2)).isEqualTo(0.05);
    assertThat(StoppingRule.tolerance(99.7, 2)).isEqualTo(5);
  }
}
