package io.fleetcal.calibration.visits;

import io.fleetcal.numeric.linear.InformationGain;

/**
 * The test of whether the parameters have shifted since they were predicted. A visit's chi2 spreads
 * a shift over all its readings' degrees of freedom; this keeps only the parameters' own.
 *
 * <p>It is the likelihood-ratio test for a jump at a known time (Willsky and Jones 1976, IEEE
 * Trans. Autom. Control 21, 108): chi2 = s′J⁺s. With P and P₊ the covariances before and after the
 * visit and d the move of the mean, s = P⁻¹d and J = P⁻¹ − P⁻¹P₊P⁻¹, each on the parameters' slots.
 *
 * @param dof the rank of J: how many combinations of the parameters the visit can test
 */
public record ParameterShift(double chi2, int dof) {
  public static final ParameterShift NONE = new ParameterShift(0, 0);

  /** A pivot of J under this share of P⁻¹ may be rounding, and would test nothing anyway. */
  private static final double LEAST_PIVOT = 1e-7;

  /** From a gain whose chosen slots are the parameters'. */
  public static ParameterShift of(InformationGain gain, int mostDof) {
    int count = gain.chosen();
    // Gaussian elimination on J with s as one more column, which passes over rows that add no rank.
    int width = count + 1;
    double[] rows = new double[count * width];
    for (int j = 0; j < count; j++) {
      for (int k = j; k < count; k++) {
        rows[j * width + k] = gain.information(k, j);
      }
      rows[j * width + count] = gain.score(j);
    }
    double chi2 = 0;
    int rank = 0;
    for (int j = 0; j < count && rank < mostDof; j++) {
      int at = j * width;
      double pivot = rows[at + j];
      double least = LEAST_PIVOT * gain.priorInformation(j, j);
      if (pivot > least && least > 0) {
        chi2 += rows[at + count] / pivot * rows[at + count];
        rank++;
        for (int i = j + 1; i < count; i++) {
          double share = rows[at + i] / pivot;
          for (int k = i; k < width; k++) {
            rows[i * width + k] -= share * rows[at + k];
          }
        }
      }
    }
    return new ParameterShift(chi2, rank);
  }

  public ParameterShift atMost(double whole) {
    return chi2 <= whole ? this : new ParameterShift(whole, dof);
  }
}
