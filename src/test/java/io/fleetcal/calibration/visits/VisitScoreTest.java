package io.fleetcal.calibration.visits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import org.apache.commons.numbers.gamma.RegularizedGamma;
import org.junit.jupiter.api.Test;

class VisitScoreTest {
  @Test
  void theSummedTailIsTheIncompleteGammaFunction() {
    for (int dof = 1; dof <= 70; dof++) {
      for (double chi2 = 1e-12; chi2 < 1420; chi2 *= 1.1) {
        assertThat(VisitScore.tail(chi2, dof))
            .isCloseTo(RegularizedGamma.Q.value(dof / 2.0, chi2 / 2), withinPercentage(1e-10));
      }
      assertThat(VisitScore.tail(0, dof)).isOne();
      assertThat(VisitScore.tail(Double.POSITIVE_INFINITY, dof)).isZero();
    }
  }
}
