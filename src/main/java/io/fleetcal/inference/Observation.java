package io.fleetcal.inference;

import io.fleetcal.InputException;
import io.fleetcal.distribution.Columns;
import io.fleetcal.distribution.NumberList;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.expression.Expression;
import io.fleetcal.inference.noise.Noise;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Readings of an equation in the inputs, as a job states them.
 *
 * @param with other names in the equation or the noise, with one value for each reading
 */
public record Observation(
    Expression equation, NumberList readings, Map<String, NumberList> with, Noise noise)
    implements Serializable {

  public Observation {
    with = new TreeMap<>(with);
  }

  /** The names in its equations, each an input or else a column. */
  public Set<String> names() {
    Set<String> names = new LinkedHashSet<>(equation.names());
    if (noise instanceof Noise.Normal normal) {
      names.addAll(normal.sd().names());
    }
    names.removeAll(with.keySet());
    return names;
  }

  /** The number columns that its lists and its specification use. */
  public Set<String> columns() {
    Set<String> columns = new LinkedHashSet<>();
    if (noise instanceof Noise.Shaped shaped) {
      columns.addAll(shaped.spec().columns());
      columns.removeAll(with.keySet());
    }
    columns.addAll(readings.columns());
    with.values().forEach(list -> columns.addAll(list.columns()));
    return columns;
  }

  public Set<String> listColumns() {
    Set<String> columns = new LinkedHashSet<>(readings.listColumns());
    with.values().forEach(list -> columns.addAll(list.listColumns()));
    if (noise instanceof Noise.Shaped shaped) {
      columns.addAll(shaped.spec().listColumns());
    }
    return columns;
  }

  /** Its numbers in one row; {@code meanings} replaces each of its {@link #names}. */
  ObservedReadings resolve(Columns row, Map<String, Expression> meanings) {
    try {
      return resolveOrRefuse(row, meanings);
    } catch (InputException e) {
      throw new InputException("the observation of " + equation + ": " + e.getMessage(), e);
    }
  }

  private ObservedReadings resolveOrRefuse(Columns row, Map<String, Expression> meanings) {
    double[] values = readings.resolve(row, "readings");
    if (values.length == 0) {
      throw new InputException("`readings` is empty. Give at least one.");
    }
    List<String> givens = List.copyOf(with.keySet());
    double[][] given = new double[values.length][givens.size()];
    Map<String, Expression> renamed = new HashMap<>(meanings);
    for (int j = 0; j < givens.size(); j++) {
      String name = givens.get(j);
      double[] list = with.getOrDefault(name, readings).resolve(row, "with." + name);
      if (list.length != values.length) {
        throw new InputException(
            "`with.%s` has %d values and `readings` has %d. Give one for each reading."
                .formatted(name, list.length, values.length));
      }
      for (int i = 0; i < list.length; i++) {
        given[i][j] = list[i];
      }
      renamed.put(name, Expression.variable(ObservedReadings.given(j)));
    }
    Expression sd = null;
    List<Quantity> errors = new ArrayList<>();
    if (noise instanceof Noise.Normal normal) {
      sd = normal.sd().substitute(renamed);
    } else if (noise instanceof Noise.Shaped shaped) {
      for (int i = 0; i < values.length; i++) {
        errors.add(shaped.spec().resolve(overlay(row, givens, given[i]), values[i]));
      }
    }
    Expression resolved = equation.substitute(renamed);
    return new ObservedReadings(equation.toString(), resolved, values, given, sd, errors).checked();
  }

  private static Columns overlay(Columns row, List<String> names, double[] values) {
    return new Columns() {
      @Override
      public double number(String name) {
        return names.contains(name) ? values[names.indexOf(name)] : row.number(name);
      }

      @Override
      public double[] list(String name) {
        return row.list(name);
      }
    };
  }
}
