package io.fleetcal.calibration.posterior;

import java.util.Locale;

/** What kind of posterior a result comes from. */
public enum PosteriorForm {
  GAUSSIAN,
  BOUNDED,
  MIXTURE,
  SAMPLED;

  private final String code = name().toLowerCase(Locale.ROOT);

  /** As the column {@code posterior} spells it. */
  public String code() {
    return code;
  }

  /** The column {@code method}, in which monte_carlo stands for all full distributions. */
  public String method() {
    return this == GAUSSIAN ? "gum" : "monte_carlo";
  }

  /** The form of a summary of draws from a posterior of this form. */
  public PosteriorForm drawn() {
    return this == MIXTURE ? MIXTURE : SAMPLED;
  }
}
