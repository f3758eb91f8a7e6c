package io.fleetcal.lake.input;

import java.io.Serializable;

/**
 * A column that a job reads.
 *
 * @param isRequired whether the table must have it; its values may still be null
 * @param isLenient whether a number that cannot be read comes as NaN and spoils no row
 */
public record ColumnRequest(String name, ColumnKind kind, boolean isRequired, boolean isLenient)
    implements Serializable {
  public static ColumnRequest required(String name, ColumnKind kind) {
    return new ColumnRequest(name, kind, true, false);
  }

  public static ColumnRequest optional(String name, ColumnKind kind) {
    return new ColumnRequest(name, kind, false, false);
  }

  /** For a number that only some rows need. */
  public ColumnRequest lenient() {
    return new ColumnRequest(name, kind, isRequired, kind == ColumnKind.NUMBER);
  }
}
