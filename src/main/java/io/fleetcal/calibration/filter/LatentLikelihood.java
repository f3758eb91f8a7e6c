package io.fleetcal.calibration.filter;

/**
 * What one instrument's records say of the latent errors g of the certificates' errors: a
 * likelihood {@code exp(informationVector' g - g' information g / 2)}, with its own parameters
 * integrated out.
 *
 * @param latents numbers that are the same for the whole fleet
 * @param information its lower triangle
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
public record LatentLikelihood(int[] latents, double[][] information, double[] informationVector) {

  /** The state's marginal on the latent errors, divided by their unit normal prior. */
  static LatentLikelihood of(FilterState state, int[] latents) {
    SquareRootInformation whole = state.information;
    int first = state.layout.firstLatent();
    double[] mean = new double[whole.size()];
    whole.solve(mean, mean.length);
    double[][] information = new double[latents.length][];
    double[] informationVector = new double[latents.length];
    for (int a = 0; a < latents.length; a++) {
      information[a] = new double[a + 1];
      information[a][a] = -1;
    }
    for (int row = 0; row < latents.length; row++) {
      double weight = whole.weight(first + row);
      double target = 0;
      for (int a = row; a < latents.length; a++) {
        target += whole.upper(first + row, first + a) * (state.point[first + a] + mean[first + a]);
      }
      for (int a = row; a < latents.length; a++) {
        double lead = weight * whole.upper(first + row, first + a);
        informationVector[a] += lead * target;
        for (int b = row; b <= a; b++) {
          information[a][b] += lead * whole.upper(first + row, first + b);
        }
      }
    }
    return new LatentLikelihood(latents, information, informationVector);
  }
}
