package io.fleetcal.calibration.posterior;

/**
 * What the records say of one quantity, whatever its prior: exp(−precision·(x − centre)²/2). A
 * precision of 0 says nothing.
 */
record NormalLikelihood(double centre, double precision) {
  static final NormalLikelihood NONE = new NormalLikelihood(0, 0);

  double log(double x) {
    return -precision * (x - centre) * (x - centre) / 2;
  }
}
