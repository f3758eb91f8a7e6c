package io.fleetcal.calibration.assessment;

import io.fleetcal.calibration.model.Posterior;
import java.time.LocalDate;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * What is reported of one instrument. A number that does not exist is NaN.
 *
 * @param covariance the lower triangle, in the order of the estimates
 * @param sources the keys of the certificates' errors that it has used
 * @param pConform the lowest of its outputs'
 * @param posterior at the last visit; where the exact one was sampled, a Gaussian of its moments
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
public record Assessment(
    Status status,
    @Nullable String message,
    List<Estimate> estimates,
    double[][] covariance,
    List<String> sources,
    double pConform,
    @Nullable LocalDate due,
    @Nullable Posterior posterior) {

  /** An instrument's condition. */
  public enum Status {
    OK,
    CONFLICT,
    NO_RECORDS,
    UNDETERMINED,
    FAILED;

    private final String code = name().toLowerCase(Locale.ROOT);

    /** As the tables spell it. */
    public String code() {
      return code;
    }
  }

  /** What a quantity is. */
  public enum Kind {
    PARAMETER,
    DRIFT,
    OUTPUT;

    private final String code = name().toLowerCase(Locale.ROOT);

    /** As the tables spell it. */
    public String code() {
      return code;
    }
  }

  /**
   * One quantity's summary.
   *
   * @param isSampled whether it comes from Monte Carlo
   * @param sensitivities to each of the sources; empty if it has no estimate
   */
  public record Estimate(
      String quantity,
      Kind kind,
      @Nullable String unit,
      boolean isSampled,
      double value,
      double u,
      double low,
      double high,
      double pConform,
      double[] sensitivities) {}

  /** The same with one more thing said in its message. */
  public Assessment withNote(String note) {
    String longer = message == null ? note : message + "; " + note;
    return new Assessment(status, longer, estimates, covariance, sources, pConform, due, posterior);
  }

  /** For an instrument whose type is not known, so that it has no quantities either. */
  public static Assessment failed(String message) {
    return new Assessment(
        Status.FAILED, message, List.of(), new double[0][], List.of(), Double.NaN, null, null);
  }
}
