package io.fleetcal.calibration.assessment;

import io.fleetcal.calibration.filter.FilterState;
import io.fleetcal.calibration.filter.Marginal;
import io.fleetcal.calibration.filter.StateLayout;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.OutputModel;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.standards.Standards;
import io.fleetcal.conformity.Limits;
import java.util.List;

/**
 * One instrument's quantities to first order: before any record, and at any time from its last
 * visit on. It is for one thread.
 */
public final class Forecast {
  /** An estimate, whose u is infinite if it is undetermined. */
  public record Value(double estimate, double u) {}

  private final Instrument instrument;
  private final Posterior prior;
  private final Posterior posterior;
  private final OutputModel reported;

  public Forecast(Instrument instrument, Posterior posterior) {
    this.instrument = instrument;
    this.posterior = posterior;
    this.reported = instrument.model().outputs();
    FilterState start = new FilterState(new StateLayout(instrument, instrument.time()));
    prior = Marginal.alone(start, new Standards(List.of(), List.of()));
  }

  public Value prior(String quantity) {
    return of(prior, quantity);
  }

  public Value predict(String quantity, long time) {
    return of(posterior.at(time), quantity);
  }

  /** The lower and the upper limit, infinite where there is none. */
  public Limits limits(String quantity) {
    int output = reported.names().indexOf(quantity) - reported.quantities();
    return output < 0 ? Limits.NONE : instrument.limits(output);
  }

  private Value of(Posterior known, String quantity) {
    int which = reported.names().indexOf(quantity);
    FirstOrderPosterior then = new FirstOrderPosterior(instrument, known);
    return new Value(
        then.mean(which), then.isDetermined(which) ? then.u(which) : Double.POSITIVE_INFINITY);
  }
}
