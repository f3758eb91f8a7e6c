package io.fleetcal.inference;

import io.fleetcal.expression.Evaluator;
import io.fleetcal.expression.Expression;
import io.fleetcal.expression.Program;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** An expression over some of a prior's quantities and over given numbers, with its gradient. */
public final class Formula implements Serializable {
  private final Expression expression;
  private final List<String> used;
  private final int[] places;
  private final int quantities;
  private final int givens;
  private final Program value;
  private final Program gradient;

  public Formula(Expression expression, List<String> quantities, List<String> givens) {
    this.expression = expression;
    this.used = quantities.stream().filter(expression.names()::contains).toList();
    this.places = used.stream().mapToInt(quantities::indexOf).toArray();
    this.quantities = quantities.size();
    this.givens = givens.size();
    List<String> variables = new ArrayList<>(used);
    variables.addAll(givens);
    this.value = Program.compile(List.of(expression), variables);
    this.gradient = Program.compile(used.stream().map(expression::derivative).toList(), variables);
  }

  boolean isConstant() {
    return used.isEmpty();
  }

  /** Clears candidates until the expression is linear in those left. The earlier ones stay. */
  public void keepLinear(boolean[] candidates) {
    Set<String> kept = new HashSet<>();
    for (int i = 0; i < places.length; i++) {
      if (candidates[places[i]]) {
        kept.add(used.get(i));
        Set<String> slopeNames = expression.derivative(used.get(i)).names();
        if (slopeNames.stream().anyMatch(kept::contains) || expression.hasKinkIn(kept)) {
          kept.remove(used.get(i));
          candidates[places[i]] = false;
        }
      }
    }
  }

  /** Clears every candidate that the expression uses. */
  void keepUnused(boolean[] candidates) {
    Arrays.stream(places).forEach(place -> candidates[place] = false);
  }

  public Reader reader() {
    return new Reader();
  }

  /** Evaluates on one thread. */
  public final class Reader {
    private final Evaluator values = value.evaluator();
    private final Evaluator gradients = gradient.evaluator();
    private final double[] variables = new double[places.length + givens];
    private final double[] results = new double[places.length + 1];
    private final double[] slope = new double[quantities];

    private Reader() {}

    public void moveTo(double[] quantityValues) {
      for (int i = 0; i < places.length; i++) {
        variables[i] = quantityValues[places[i]];
      }
    }

    public double value(double[] given) {
      System.arraycopy(given, 0, variables, places.length, givens);
      values.evaluate(variables, results);
      return results[0];
    }

    /** The gradient where the last value was taken, times a factor, in the reader's own array. */
    public double[] slope(double factor) {
      gradients.evaluate(variables, results);
      Arrays.fill(slope, 0);
      for (int i = 0; i < places.length; i++) {
        slope[places[i]] = factor * results[i];
      }
      return slope;
    }
  }
}
