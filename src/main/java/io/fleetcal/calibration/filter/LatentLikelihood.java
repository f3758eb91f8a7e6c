package io.fleetcal.calibration.filter;

/**
 * What one instrument's records say of the causes g of the certificates' errors: a likelihood
 * {@code exp(pull' g - g' information g / 2)}, with its own parameters integrated out.
 *
 * @param causes numbers that are the same for the whole fleet
 * @param information its lower triangle
 */
public record LatentLikelihood(int[] causes, double[][] information, double[] pull) {

  /** The state's marginal on the causes, divided by their unit normal prior. */
  static LatentLikelihood of(FilterState state, int[] causes) {
    SquareRootInformation whole = state.information;
    int first = state.layout.firstCause();
    double[] mean = new double[whole.size()];
    whole.solve(mean, mean.length);
    double[][] information = new double[causes.length][];
    double[] pull = new double[causes.length];
    for (int a = 0; a < causes.length; a++) {
      information[a] = new double[a + 1];
      information[a][a] = -1;
    }
    for (int row = 0; row < causes.length; row++) {
      double weight = whole.weight(first + row);
      double target = 0;
      for (int a = row; a < causes.length; a++) {
        target += whole.upper(first + row, first + a) * (state.point[first + a] + mean[first + a]);
      }
      for (int a = row; a < causes.length; a++) {
        double lead = weight * whole.upper(first + row, first + a);
        pull[a] += lead * target;
        for (int b = row; b <= a; b++) {
          information[a][b] += lead * whole.upper(first + row, first + b);
        }
      }
    }
    return new LatentLikelihood(causes, information, pull);
  }
}
