package io.fleetcal.calibration;

import io.fleetcal.expression.Expression;
import io.fleetcal.propagation.Calculator;
import io.fleetcal.propagation.Output;
import io.fleetcal.propagation.Outputs;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/**
 * A type's equation, solved for the reference. Its unknowns are the parameters and rates and then
 * the reading. It is for one thread, and holds one row at a time.
 */
final class Inversion {
  /** No expression can spell this name. */
  private static final String START = "`start`";

  final int unknowns;
  final boolean isLinear;
  private final TypeModel model;
  private final Outputs outputs;
  private final Calculator calculator;
  private final double[] variables;
  private final double[] value = new double[1];
  private final double[][] gradient;

  /** For each variable past the unknowns, its place among the type's columns; -1 for the start. */
  private final int[] places;

  Inversion(TypeModel model) {
    this.model = model;
    List<String> names = new ArrayList<>(model.quantities());
    names.add(InstrumentType.READING);
    unknowns = names.size();
    Expression residual =
        model.type().equation().minus(Expression.variable(InstrumentType.READING));
    outputs =
        Outputs.of(
            List.of(
                new Output(
                    InstrumentType.REFERENCE,
                    residual,
                    Expression.variable(START),
                    null,
                    null,
                    null)),
            names);
    calculator = outputs.calculator();
    variables = new double[outputs.variables().size()];
    gradient = new double[1][unknowns];
    places = outputs.columns().stream().mapToInt(model.columns()::indexOf).toArray();
    isLinear =
        model.curved().length == 0
            && !model.type().equation().hasKinkIn(Set.copyOf(model.unknowns()));
  }

  /** Sets the row's columns, and where the search for the root starts. */
  void setRow(double[] columns, double start) {
    for (int i = 0; i < places.length; i++) {
      variables[unknowns + i] = places[i] < 0 ? start : columns[places[i]];
    }
  }

  /** The root nearest the start; not finite if there is none. */
  double solve(double[] at) {
    System.arraycopy(at, 0, variables, 0, unknowns);
    calculator.values(variables, value);
    return value[0];
  }

  /** The root's derivatives by the unknowns. */
  double[] gradient(double[] at) {
    System.arraycopy(at, 0, variables, 0, unknowns);
    calculator.gradients(variables, value, gradient);
    return gradient[0].clone();
  }

  /** Whether the equation turns within the range, and takes the reading on both sides. */
  boolean hasTwoRoots(double[] at, double[] columns, double[] range, double root) {
    if (range.length == 0 || root <= range[0] || root >= range[1] || isLinear) {
      return false;
    }
    double reading = at[unknowns - 1];
    double below = model.linearise(at, range[0], columns)[0] - reading;
    double above = model.linearise(at, range[1], columns)[0] - reading;
    return below * above > 0 && Math.min(Math.abs(below), Math.abs(above)) > 8 * Math.ulp(reading);
  }

  /** Arrays for blocks of this row; the caller fills those of the unknowns. */
  double[][] block(int size) {
    double[][] block = new double[variables.length][size];
    for (int i = unknowns; i < block.length; i++) {
      Arrays.fill(block[i], variables[i]);
    }
    return block;
  }

  void solve(double[][] block, double[] roots, int n) {
    calculator.values(block, new double[][] {roots}, n);
  }
}
