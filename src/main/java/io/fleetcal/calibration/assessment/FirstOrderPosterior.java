package io.fleetcal.calibration.assessment;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.OutputModel;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.conformity.Conformity;
import io.fleetcal.conformity.Limits;
import io.fleetcal.equation.Linearity;
import io.fleetcal.montecarlo.Quantiles;
import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.units.Times;
import java.util.Arrays;
import java.util.function.LongPredicate;

/**
 * A Gaussian posterior with its outputs linearised at the mean: y = f(m) + g′(x − m), so that u² =
 * g′Sg (JCGM 100 (13)).
 */
final class FirstOrderPosterior implements ReportedPosterior {
  private final Instrument instrument;
  private final OutputModel reported;
  private final Posterior now;
  private final double[] values;
  private final double[][] gradients;
  private final double[][] loadings;
  private final boolean[] isDetermined;

  FirstOrderPosterior(Instrument instrument, Posterior now) {
    this.instrument = instrument;
    this.now = now;
    reported = instrument.model().outputs();
    reported.linearise(instrument, now.mean());
    values = reported.values().clone();
    gradients = new double[values.length][];
    loadings = new double[values.length][];
    isDetermined = new boolean[values.length];
    for (int i = 0; i < values.length; i++) {
      gradients[i] = reported.gradients()[i].clone();
      loadings[i] = now.loadings(gradients[i]);
      isDetermined[i] = reported.isDetermined(i, now);
    }
  }

  boolean isDetermined(int quantity) {
    return isDetermined[quantity];
  }

  boolean exists(int quantity) {
    return isDetermined[quantity] && Double.isFinite(mean(quantity) + u(quantity));
  }

  /** Whether the first order is within 1 % of u. */
  boolean holds(int quantity) {
    int output = quantity - reported.quantities();
    return reported.isLinear(quantity)
        || Linearity.holds(
            at -> reported.evaluate(instrument, at)[output],
            now.mean(),
            now.root(),
            loadings[quantity]);
  }

  double covariance(int first, int second) {
    return exists(first) && exists(second)
        ? Vectors.dot(loadings[first], loadings[second])
        : Double.NaN;
  }

  @Override
  public double mean(int quantity) {
    return values[quantity];
  }

  @Override
  public double u(int quantity) {
    return Math.sqrt(Vectors.dot(loadings[quantity], loadings[quantity]));
  }

  @Override
  public Quantiles.Interval interval(int quantity, double coverage) {
    double expanded = Gaussian.quantile((1 + coverage) / 2) * u(quantity);
    return new Quantiles.Interval(mean(quantity) - expanded, mean(quantity) + expanded);
  }

  @Override
  public double conformance(int quantity) {
    return instrument
        .limits(quantity - reported.quantities())
        .probability(mean(quantity), u(quantity));
  }

  @Override
  public double[] slopes(int quantity) {
    return gradients[quantity];
  }

  @Override
  public boolean isSampled() {
    return false;
  }

  @Override
  public LongPredicate reliability(int[] outputs, Conformity conformity) {
    return Arrays.stream(outputs)
        .mapToObj(output -> reliability(output, conformity))
        .reduce(time -> true, LongPredicate::and);
  }

  private LongPredicate reliability(int output, Conformity conformity) {
    int which = reported.quantities() + output;
    Limits limits = instrument.limits(output);
    if (!reported.isLinear(which)) {
      return time -> {
        FirstOrderPosterior then = new FirstOrderPosterior(instrument, now.at(time));
        return then.isDetermined(which)
            && conformity.isReliable(then.mean(which), then.u(which), limits);
      };
    }
    double[] rate = now.rateOf(gradients[which]);
    if (!now.isDetermined(rate)) {
      return time -> false;
    }
    double[] trend = now.loadings(rate);
    double slope = Vectors.dot(rate, now.mean());
    double constant = covariance(which, which);
    double linear = 2 * Vectors.dot(loadings[which], trend) + now.walkVariance(gradients[which]);
    double square = Vectors.dot(trend, trend);
    return time -> {
      double years = Math.max(0, Times.years(now.time(), time));
      double variance = constant + years * (linear + years * square);
      return conformity.isReliable(
          mean(which) + years * slope, variance > 0 ? Math.sqrt(variance) : 0, limits);
    };
  }
}
