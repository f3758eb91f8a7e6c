package io.fleetcal.propagation;

import io.fleetcal.InputException;
import io.fleetcal.distribution.Columns;
import io.fleetcal.expression.Expression;
import java.io.Serializable;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One output quantity.
 *
 * @param expression its value or, if it is implicit, what must be 0
 * @param near where the search for an implicit output starts; null for an explicit one
 * @param lower a tolerance limit over columns, like {@code upper}; null if there is none
 */
public record Output(
    String name,
    Expression expression,
    @Nullable Expression near,
    @Nullable Expression lower,
    @Nullable Expression upper,
    @Nullable String unit)
    implements Serializable {

  public static Output explicit(String name, Expression expression) {
    return new Output(name, expression, null, null, null, null);
  }

  public boolean isImplicit() {
    return near != null;
  }

  public boolean hasLimits() {
    return lower != null || upper != null;
  }

  /** The two limits in this row, infinite where there is none. */
  public double[] limits(Columns row) {
    double low = lower == null ? Double.NEGATIVE_INFINITY : lower.evaluate(row::number);
    double high = upper == null ? Double.POSITIVE_INFINITY : upper.evaluate(row::number);
    if (!(low <= high)) {
      throw new InputException(
          "the limits of '"
              + name
              + "' are ["
              + low
              + ", "
              + high
              + "], and must be numbers with the lower one first.");
    }
    return new double[] {low, high};
  }

  /** The names that its value is computed from. */
  public Set<String> arguments() {
    Set<String> names = new LinkedHashSet<>(expression.names());
    if (near != null) {
      names.remove(name);
      names.addAll(near.names());
    }
    return names;
  }

  public Set<String> limitColumns() {
    Set<String> names = new LinkedHashSet<>(lower == null ? Set.of() : lower.names());
    names.addAll(upper == null ? Set.of() : upper.names());
    return names;
  }
}
