package io.fleetcal.job.tune;

import io.fleetcal.calibration.tuning.CandidateScorer.Scores;
import io.fleetcal.calibration.tuning.SettingSearch;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/**
 * Finds the settings that the actual errors of shared certificates can bias. The loss counts each
 * error anew for each instrument, but the mean square of m of them is off by a share sqrt(2/m),
 * however large the fleet. So the search takes one more step, with certificates that claim less.
 */
final class CertificateLeak {
  private final SettingSearch found;
  private final double chance;
  private final double cut;
  private final double[] start;
  private final SettingSearch again;

  CertificateLeak(SettingSearch found, double certificates) {
    this.found = found;
    chance = Math.sqrt(2 / certificates);
    // A setting that the errors have pushed to 0 stirs only under a deep cut, and from its u.
    cut = Math.min(1, 2 * chance);
    double[] estimates = found.estimates();
    start = new double[estimates.length];
    Arrays.setAll(start, i -> found.u(i) > estimates[i] ? found.u(i) : estimates[i]);
    again = new SettingSearch(start, false);
  }

  /** The factor on the certificates' uncertainties under which to score the candidates. */
  double scale() {
    return Math.sqrt(1 - cut);
  }

  List<double[]> candidates() {
    return again.candidates();
  }

  /** Those that chance can move by more than their u. */
  BitSet settings(Scores scores) {
    again.accept(scores);
    double[] moved = again.estimates();
    BitSet leaky = new BitSet();
    for (int i = 0; i < moved.length; i++) {
      leaky.set(i, Math.abs(moved[i] - start[i]) * Math.min(1, chance / cut) > found.u(i));
    }
    return leaky;
  }
}
