package io.fleetcal.calibration.records;

import org.jspecify.annotations.Nullable;

/**
 * Why a record is not used.
 *
 * @param reason a short stable code
 * @param message the cause and the remedy
 */
public record Rejection(String reason, String message) implements Screening.Verdict {
  public static final String DUPLICATE = "duplicate";
  public static final Rejection NEGATIVE_U =
      new Rejection("negative_u", "an uncertainty cannot be negative; correct its sign");
  private static final String INSTRUMENT_FAILED = "instrument_failed";

  /**
   * The share by which u and expanded/k may differ: certificates round both, often to one digit.
   */
  private static final double ROUNDING = 0.25;

  /** For a sound record of an instrument that cannot be solved. */
  public static Rejection ofFailedInstrument(String why) {
    return new Rejection(INSTRUMENT_FAILED, "its instrument cannot be solved: " + why);
  }

  public static Rejection ofMissing(String column) {
    return new Rejection("missing_value", column + " has no value; fill it in");
  }

  /** What is wrong with a row's u, expanded and k, if anything. Absent ones are NaN. */
  public static @Nullable Rejection ofStatedU(double u, double expanded, double k) {
    if (u < 0 || expanded < 0) {
      return NEGATIVE_U;
    }
    if (Double.isInfinite(u) || Double.isInfinite(expanded)) {
      return new Rejection("not_finite", "the uncertainty is infinite; give a finite number");
    }
    if (Double.isNaN(u) && !Double.isNaN(expanded) && !(k > 0 && Double.isFinite(k))) {
      return new Rejection("missing_value", "expanded needs a positive k; fill it in, or give u");
    }

    if (Math.abs(expanded / k - u) > ROUNDING * u) {
      return new Rejection(
          "contradictory_u", "u is not expanded/k; correct one of them, or give only one");
    }
    return null;
  }

  /** Whether a reason counts toward {@code max_rejected}: it does if the row itself is at fault. */
  public static boolean counts(String reason) {
    return !reason.equals(DUPLICATE) && !reason.equals(INSTRUMENT_FAILED);
  }
}
