package io.fleetcal.calibration.assessment;

import io.fleetcal.calibration.filter.FilterState;
import io.fleetcal.calibration.filter.Marginal;
import io.fleetcal.calibration.filter.StateLayout;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.OutputModel;
import io.fleetcal.calibration.posterior.LinearisedPosterior;
import io.fleetcal.calibration.posterior.MixturePosterior;
import io.fleetcal.calibration.posterior.PosteriorForm;
import io.fleetcal.calibration.posterior.ScalarPosterior;
import io.fleetcal.conformity.Limits;
import io.fleetcal.montecarlo.Quantiles;

/**
 * One instrument's quantities to first order: before any record, and at any time from its last
 * visit on. It is for one thread.
 */
public final class Forecast {
  /** An estimate, whose u is infinite if it is undetermined, and its shortest interval. */
  public record Value(double estimate, double u, double low, double high) {}

  private final Instrument instrument;
  private final MixturePosterior prior;
  private final MixturePosterior posterior;
  private final OutputModel reported;

  public Forecast(MixturePosterior posterior) {
    this.instrument = posterior.instrument();
    this.posterior = posterior;
    this.reported = instrument.model().outputs();
    prior =
        MixturePosterior.of(
            instrument,
            PosteriorForm.GAUSSIAN,
            Marginal.plain(new FilterState(new StateLayout(instrument, instrument.time())))
                .leading(reported.quantities()));
  }

  public Value prior(String quantity, double coverage) {
    return of(prior, quantity, coverage);
  }

  public Value predict(String quantity, long time, double coverage) {
    return of(posterior.at(time), quantity, coverage);
  }

  /** The lower and the upper limit, infinite where there is none. */
  public Limits limits(String quantity) {
    int output = reported.names().indexOf(quantity) - reported.quantities();
    return output < 0 ? Limits.NONE : instrument.limits(output);
  }

  private Value of(MixturePosterior known, String quantity, double coverage) {
    int which = reported.names().indexOf(quantity);
    LinearisedPosterior then = new LinearisedPosterior(known, new int[] {which});
    ScalarPosterior marginal = then.of(which);
    if (!then.exists(which)) {
      return new Value(
          marginal.mean(),
          then.isDetermined(which) ? Double.NaN : Double.POSITIVE_INFINITY,
          Double.NaN,
          Double.NaN);
    }
    Quantiles.Interval interval = marginal.shortest(coverage);
    return new Value(marginal.mean(), marginal.u(), interval.low(), interval.high());
  }
}
