package io.fleetcal.calibration.posterior;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.distribution.Distribution;
import io.fleetcal.distribution.Quantity;
import java.util.function.DoubleUnaryOperator;

/**
 * A prior that is not normal, or a slice of it, over the deviation x from the value at which the
 * filter starts. Where its shape cannot be integrated, its bounds cut off the filter's stand-in.
 */
record StatedPrior(Quantity prior, double start, double lower, double upper) {
  /** A t with fewer dof has tails too heavy for its variance to be found by quadrature. */
  private static final double LEAST_DOF = 3;

  static StatedPrior of(Instrument instrument, int quantity) {
    Quantity prior = instrument.priors().get(quantity);
    double start = instrument.start()[quantity];
    return new StatedPrior(prior, start, prior.lower() - start, prior.upper() - start);
  }

  StatedPrior between(double from, double to) {
    return new StatedPrior(prior, start, from, to);
  }

  boolean isIntegrable() {
    return prior.hasDistribution()
        && !prior.distribution().isDiscrete()
        && prior.tailOrder() >= LEAST_DOF
        && !prior.distribution().name().equals("jeffreys");
  }

  DoubleUnaryOperator logDensity() {
    if (prior.isFlat()) {
      return x -> 0;
    }
    Distribution shape =
        isIntegrable() ? prior.distribution() : Distribution.normal(start, prior.u());
    if (shape.name().equals("rectangular")) {
      // The commonest shape, and its cells all lie within its bounds.
      double level = shape.logDensity(shape.mean());
      return x -> level;
    }
    return x -> shape.logDensity(start + x);
  }

  /** How many of its sds a likelihood's centre lies outside the bounds; 0 or less if inside. */
  double excess(NormalLikelihood likelihood) {
    return likelihood.precision() == 0
        ? 0
        : Math.max(lower - likelihood.centre(), likelihood.centre() - upper)
            * Math.sqrt(likelihood.precision());
  }
}
