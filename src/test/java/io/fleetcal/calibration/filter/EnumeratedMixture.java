package io.fleetcal.calibration.filter;

import io.fleetcal.conformity.Limits;
import io.fleetcal.numeric.Gaussian;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * The exact posterior of an offset with shocks and blunders: a scalar Kalman filter for every
 * combination of them, with none merged or left out.
 */
final class EnumeratedMixture {
  static final String TYPE =
      "{equation: reference + a, noise: 0.01, shock_rate: 0.1, blunder_rate: 0.01, blunder: 1, parameters: {a: {value: 0, u: 0.05, walk: 0.005, shock: 0.3}}, outputs: {error: {equation: a, limits: [-0.15, 0.15]}}}";

  record Term(double weight, double mean, double variance, boolean isShocked, boolean hasBlunder) {
    Term given(double reading, double noiseVariance, double prior, boolean isBlunder) {
      double total = variance + noiseVariance;
      double likelihood = Gaussian.density((reading - mean) / Math.sqrt(total)) / Math.sqrt(total);
      return new Term(
          weight * prior * likelihood,
          mean + variance / total * (reading - mean),
          variance * noiseVariance / total,
          isShocked,
          hasBlunder || isBlunder);
    }
  }

  private List<Term> terms = List.of(new Term(1, 0, 0.0025, false, false));

  void advance(double years) {
    double shock = 1 - Math.exp(-0.1 * years);
    terms =
        terms.stream()
            .flatMap(
                each ->
                    Stream.of(
                        new Term(
                            each.weight * (1 - shock),
                            each.mean,
                            each.variance + 25e-6 * years,
                            false,
                            false),
                        new Term(
                            each.weight * shock,
                            each.mean,
                            each.variance + 25e-6 * years + 0.09,
                            true,
                            false)))
            .toList();
  }

  void read(double reading) {
    terms =
        terms.stream()
            .flatMap(
                each ->
                    Stream.of(
                        each.given(reading, 1e-4, 0.99, false),
                        each.given(reading, 1.0001, 0.01, true)))
            .toList();
  }

  /** The density of all readings so far. */
  double evidence() {
    return terms.stream().mapToDouble(Term::weight).sum();
  }

  double expected(ToDoubleFunction<Term> value) {
    return terms.stream().mapToDouble(each -> each.weight * value.applyAsDouble(each)).sum()
        / evidence();
  }

  double u() {
    double mean = expected(Term::mean);
    return Math.sqrt(expected(each -> each.variance + Math.pow(each.mean - mean, 2)));
  }

  double within(double low, double high) {
    return expected(each -> new Limits(low, high).probability(each.mean, Math.sqrt(each.variance)));
  }
}
