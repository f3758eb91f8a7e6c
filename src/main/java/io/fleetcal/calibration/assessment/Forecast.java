package io.fleetcal.calibration.assessment;

import io.fleetcal.calibration.filter.FilterState;
import io.fleetcal.calibration.filter.Marginal;
import io.fleetcal.calibration.filter.StateLayout;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.OutputModel;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.standards.Standards;
import io.fleetcal.conformity.Limits;
import io.fleetcal.numeric.Vectors;
import java.util.List;

/**
 * One instrument's quantities to first order: before any record, and at any time from its last
 * visit on. It is for one thread. A result is {@code {estimate, u}}, with u infinite if
 * undetermined.
 */
public final class Forecast {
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

  public double[] prior(String quantity) {
    return of(prior, quantity);
  }

  public double[] predict(String quantity, long time) {
    return of(posterior.at(time), quantity);
  }

  /** The lower and the upper limit, infinite where there is none. */
  public Limits limits(String quantity) {
    int output = reported.names().indexOf(quantity) - reported.quantities();
    return output < 0 ? Limits.NONE : instrument.limits(output);
  }

  private double[] of(Posterior known, String quantity) {
    int which = reported.names().indexOf(quantity);
    reported.linearise(instrument, known.mean());
    double[] loadings = known.loadings(reported.gradients()[which]);
    double u = Math.sqrt(Vectors.dot(loadings, loadings));
    return new double[] {
      reported.values()[which], reported.isDetermined(which, known) ? u : Double.POSITIVE_INFINITY
    };
  }
}
