package io.fleetcal.distribution;

import io.fleetcal.InputException;
import io.fleetcal.expression.Expression;
import java.io.Serializable;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A list in a job file: its items written out, or else the name of an array column. */
public record NumberList(List<Expression> items, @Nullable String column) implements Serializable {

  public static NumberList of(List<Expression> items) {
    return new NumberList(List.copyOf(items), null);
  }

  public static NumberList ofColumn(String name) {
    return new NumberList(List.of(), name);
  }

  /** The number columns that the items use. */
  public Set<String> columns() {
    Set<String> names = new LinkedHashSet<>();
    items.forEach(item -> names.addAll(item.names()));
    return names;
  }

  public Set<String> listColumns() {
    return column == null ? Set.of() : Set.of(column);
  }

  /** The values, all finite; {@code key} names the list if one is not. */
  public double[] resolve(Columns row, String key) {
    double[] values =
        column == null
            ? items.stream().mapToDouble(item -> item.evaluate(row::number)).toArray()
            : row.list(column);
    for (int i = 0; i < values.length; i++) {
      if (!Double.isFinite(values[i])) {
        throw new InputException(
            "item " + (i + 1) + " of `" + key + "` is missing or not finite. Mend or remove it.");
      }
    }
    return values;
  }

  @Override
  public String toString() {
    return column == null ? items.toString() : Expression.variable(column).toString();
  }
}
