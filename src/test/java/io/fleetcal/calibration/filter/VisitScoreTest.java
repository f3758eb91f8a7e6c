package io.fleetcal.calibration.filter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import org.apache.commons.math3.special.Gamma;
import org.junit.jupiter.api.Test;

class VisitScoreTest {
  @Test
  void thePValueIsTheTailOfChiSquared() {
    for (int dof = 1; dof <= 33; dof++) {
      for (double chi2 : new double[] {0, 1e-9, 0.3, 4, 25, 90, 900, 1100}) {
        assertThat(new VisitScore(chi2, dof, 0, false, 0).pValue())
            .as("chi2 %s with %d dof", chi2, dof)
            .isCloseTo(Gamma.regularizedGammaQ(dof / 2.0, chi2 / 2), withinPercentage(1e-9));
      }
    }
  }
}
