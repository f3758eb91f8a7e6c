package io.fleetcal.job.fleet;

/** The rules by which the summary and the report single things out. */
public final class AlertRules {
  /** An instrument is likely out of tolerance when its p_conform is under this. */
  public static final double LIKELY_OUT = 0.5;

  private static final double OFF_CERTIFICATE = 3;
  private static final int FEWEST_CONFLICTS = 3;

  private AlertRules() {}

  /**
   * Whether a fleet has moved an error by more than 3 of the sds that such a move has under the
   * certificate, which is the root of the variance that the fleet has removed.
   */
  public static boolean isOffCertificate(double certifiedU, double estimate, double u) {
    double removed = (certifiedU - u) * (certifiedU + u);
    return removed > 1e-6 * certifiedU * certifiedU
        && Math.abs(estimate) > OFF_CERTIFICATE * Math.sqrt(removed);
  }

  /**
   * Whether a certificate takes part in more conflicts than its instruments' own faults explain.
   */
  public static boolean drawsConflicts(long instruments, long conflicts) {
    return instruments >= FEWEST_CONFLICTS
        && conflicts >= FEWEST_CONFLICTS
        && 2 * conflicts >= instruments;
  }
}
