package io.fleetcal.distribution;

import io.fleetcal.InputException;
import java.io.Serializable;

/** The row at hand. A lambda serves where no column is a list. */
@FunctionalInterface
public interface Columns {
  /** For a specification that uses no column. */
  Columns NONE =
      (Columns & Serializable)
          name -> {
            throw new InputException("'" + name + "' would be a column, and there is no table");
          };

  /** A column's value, or NaN if it is missing. */
  double number(String name);

  /** Whether the cell is empty, as against unreadable. */
  default boolean isEmpty(String name) {
    return Double.isNaN(number(name));
  }

  /** An array column's values. */
  default double[] list(String name) {
    throw new InputException("the column '" + name + "' cannot be a list here");
  }
}
