package io.fleetcal.job.tune;

import io.fleetcal.calibration.tuning.CandidateScorer.Scores;
import io.fleetcal.calibration.tuning.Loss;
import io.fleetcal.calibration.tuning.SettingSearch;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/**
 * Finds the settings that the actual errors of shared certificates can bias. The loss counts each
 * error anew for each instrument, but the mean square of m of them is off by a share sqrt(2/m),
 * however large the fleet. So the search takes one more step, with certificates that claim less.
 */
final class CertificateBias {
  private final SettingSearch found;
  private final double relativeScatter;
  private final double varianceCut;
  private final double[] start;
  private final SettingSearch again;

  CertificateBias(SettingSearch found, double certificates) {
    this.found = found;
    relativeScatter = Math.sqrt(2 / certificates);
    // A setting that the errors have pushed to 0 moves only under a deep cut, so it starts at its
    // u.
    varianceCut = Math.min(1, 2 * relativeScatter);
    double[] estimates = found.estimates();
    start = new double[estimates.length];
    Arrays.setAll(start, i -> found.u(i) > estimates[i] ? found.u(i) : estimates[i]);
    again = new SettingSearch(start, Loss.PLAIN);
  }

  /** The factor on the certificates' uncertainties under which to score the candidates. */
  double scale() {
    return Math.sqrt(1 - varianceCut);
  }

  List<double[]> candidates() {
    return again.candidates();
  }

  /** Those that chance can move by more than their u. */
  BitSet settings(Scores scores) {
    again.accept(scores);
    double[] moved = again.estimates();
    BitSet biased = new BitSet();
    for (int i = 0; i < moved.length; i++) {
      biased.set(
          i,
          Math.abs(moved[i] - start[i]) * Math.min(1, relativeScatter / varianceCut) > found.u(i));
    }
    return biased;
  }
}
