package io.fleetcal.calibration.assessment;

import io.fleetcal.calibration.model.TolerancePoint;
import io.fleetcal.calibration.posterior.ConformanceForecast;
import io.fleetcal.calibration.posterior.LinearisedPosterior;
import io.fleetcal.calibration.posterior.MixturePosterior;
import io.fleetcal.calibration.posterior.PosteriorForm;
import io.fleetcal.calibration.posterior.ScalarPosterior;
import io.fleetcal.conformity.Conformity;
import io.fleetcal.montecarlo.Quantiles;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The filter's posterior, predicted to a time, with its outputs taken to first order. */
final class FirstOrderPosterior implements ReportedPosterior {
  private final MixturePosterior last;
  private final long time;
  private final List<TolerancePoint> points;
  private final MixturePosterior predicted;
  private final LinearisedPosterior now;
  private final ConformanceForecast forecast;

  /** The reported quantities that have limits. */
  private final int[] limited;

  private @Nullable LinearisedPosterior steady;
  private boolean heldUntilDue = true;

  /** {@code last} is as the last visit left it. */
  FirstOrderPosterior(MixturePosterior last, long time, List<TolerancePoint> points) {
    this.points = points;
    this.last = last;
    this.time = time;
    predicted = last.at(time);
    now = new LinearisedPosterior(predicted);
    forecast = new ConformanceForecast(last, points);
    int quantities = last.instrument().priors().size();
    int[] outputs = last.instrument().limitedOutputs();
    limited = new int[outputs.length];
    Arrays.setAll(limited, i -> quantities + outputs[i]);
  }

  LinearisedPosterior linearised() {
    return now;
  }

  /**
   * Whether the first order was within 1 % of u on every day that {@link #firstUnreliable} looked
   * at.
   */
  boolean heldUntilDue() {
    return heldUntilDue;
  }

  /** False if a drift that the records leave open has reached an output with limits by then. */
  boolean isDeterminedAt(long later) {
    MixturePosterior then = last.at(later);
    return Arrays.stream(limited).allMatch(new LinearisedPosterior(then, limited)::isDetermined)
        && points.stream().allMatch(point -> then.errorAt(point) != null);
  }

  @Override
  public double mean(int quantity) {
    return now.of(quantity).mean();
  }

  @Override
  public double u(int quantity) {
    return now.of(quantity).u();
  }

  @Override
  public Quantiles.Interval interval(int quantity, double coverage) {
    return now.of(quantity).shortest(coverage);
  }

  @Override
  public double conformance(int quantity) {
    return now.of(quantity)
        .probability(last.instrument().limits(quantity - last.instrument().priors().size()));
  }

  @Override
  public double conformance(TolerancePoint point) {
    ScalarPosterior error = predicted.errorAt(point);
    return error == null ? Double.NaN : error.probability(point.limits());
  }

  @Override
  public double[] slopes(int quantity) {
    return now.gradient(quantity);
  }

  @Override
  public double steadyU(int quantity) {
    if (steady == null) {
      steady = last.instrument().hasShocks() ? new LinearisedPosterior(last.steadyAt(time)) : now;
    }
    return steady.of(quantity).u();
  }

  @Override
  public double jointConformance(double lowest) {
    return Math.min(lowest, forecast.probability(time));
  }

  @Override
  public @Nullable LocalDate firstUnreliable(Conformity conformity, LocalDate from) {
    boolean isLinear =
        Arrays.stream(limited).allMatch(last.instrument().model().outputs()::isLinear);
    return conformity.firstUnreliable(
        later -> {
          if (!isLinear && heldUntilDue) {
            heldUntilDue =
                Arrays.stream(limited)
                    .allMatch(new LinearisedPosterior(last.at(later), limited)::holds);
          }
          return forecast.isAtLeast(conformity.reliability(), later);
        },
        from.isBefore(conformity.today()) ? Conformity.COARSE_SCAN : Conformity.FINE_SCAN,
        from);
  }

  @Override
  public PosteriorForm form() {
    return last.form();
  }
}
