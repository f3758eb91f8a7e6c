package io.fleetcal.calibration.posterior;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.numeric.Vectors;

/**
 * The shape that a stated prior leaves in a posterior: along one direction among the unit normals
 * of its Gaussian, the variable is not normal but has a {@link TiltedDensity}, standardised.
 *
 * @param quantity whose prior it is
 * @param direction of length 1; normals that a prediction adds later have no part in it
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
record PriorShape(
    int quantity,
    StatedPrior prior,
    NormalLikelihood likelihood,
    TiltedDensity density,
    double[] direction) {
  /** The sd that a combination with these loadings has from this variable. */
  double loading(double[] loadings) {
    return Vectors.dot(direction, loadings, direction.length);
  }

  /** A combination's loadings on everything else. */
  double[] rest(double[] loadings) {
    double[] rest = loadings.clone();
    Vectors.addScaled(-loading(loadings), direction, rest, direction.length);
    return rest;
  }

  /** The density itself is found again when it is read. */
  void pack(Packer out) {
    out.count(quantity)
        .number(prior.lower())
        .number(prior.upper())
        .number(likelihood.centre())
        .number(likelihood.precision())
        .numbers(direction);
  }

  static PriorShape unpack(Unpacker in, Instrument instrument) {
    int quantity = in.count();
    StatedPrior prior = StatedPrior.of(instrument, quantity).between(in.number(), in.number());
    NormalLikelihood likelihood = new NormalLikelihood(in.number(), in.number());
    return new PriorShape(
        quantity, prior, likelihood, new TiltedDensity(prior, likelihood), in.numbers());
  }
}
