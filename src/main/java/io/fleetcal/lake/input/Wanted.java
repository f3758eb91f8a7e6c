package io.fleetcal.lake.input;

import java.io.Serializable;

/**
 * A column that a job reads.
 *
 * @param isRequired whether the table must have it; its values may still be null
 * @param isLenient whether a number that cannot be read comes as NaN and spoils no row
 */
public record Wanted(String name, Kind kind, boolean isRequired, boolean isLenient)
    implements Serializable {
  public static Wanted required(String name, Kind kind) {
    return new Wanted(name, kind, true, false);
  }

  public static Wanted optional(String name, Kind kind) {
    return new Wanted(name, kind, false, false);
  }

  /** For a number that only some rows need. */
  public Wanted lenient() {
    return new Wanted(name, kind, isRequired, kind == Kind.NUMBER);
  }
}
