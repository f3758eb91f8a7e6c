package io.fleetcal.propagation;

import java.util.Locale;

/** How uncertainty is propagated. A result has one of the first two. */
public enum Method {
  GUM,
  MONTE_CARLO,
  BOTH;

  private final String label = name().toLowerCase(Locale.ROOT);

  /** The name in job files and tables. */
  public String label() {
    return label;
  }
}
