package io.fleetcal.calibration.model;

import io.fleetcal.equation.Calculator;
import io.fleetcal.equation.Outputs;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * All that is reported for a type, as functions of its parameters and rates: first those
 * themselves, then the outputs. It is for one thread, and reuses its arrays.
 */
public final class OutputModel {
  private static final int MOST_TRACKED = 8;

  final Outputs outputs;
  final Calculator calculator;
  final List<String> names;
  final int quantities;
  final double[] values;
  final double[][] gradients;

  /** What each visit's row shows: the outputs or, with none, the parameters. */
  final int[] tracked;

  private final int[] limited;
  private final double[] variables;
  private final double[] outputValues;
  private final double[][] outputGradients;

  OutputModel(InstrumentType type) {
    outputs = type.outputs();
    calculator = outputs.calculator();
    quantities = outputs.quantities().size();
    names = new ArrayList<>(outputs.quantities());
    outputs.list().forEach(output -> names.add(output.name()));
    variables = new double[outputs.variables().size()];
    values = new double[names.size()];
    gradients = new double[names.size()][quantities];
    outputValues = new double[outputs.size()];
    outputGradients = new double[outputs.size()][];
    for (int i = 0; i < names.size(); i++) {
      if (i < quantities) {
        gradients[i][i] = 1;
      } else {
        outputGradients[i - quantities] = gradients[i];
      }
    }
    limited = IntStream.range(0, outputs.size()).filter(i -> outputs.get(i).hasLimits()).toArray();
    IntStream shown =
        outputs.size() == 0
            ? IntStream.range(0, type.parameters().size())
            : IntStream.concat(
                    Arrays.stream(limited),
                    IntStream.range(0, outputs.size()).filter(i -> !outputs.get(i).hasLimits()))
                .map(output -> quantities + output);
    tracked = shown.limit(MOST_TRACKED).toArray();
  }

  /** The outputs for which the type states limits. */
  public int[] limited() {
    return limited;
  }

  /** Fills {@link #values} and {@link #gradients}. */
  public void linearise(Instrument instrument, double[] at) {
    calculator.gradients(variables(instrument, at), outputValues, outputGradients);
    System.arraycopy(at, 0, values, 0, quantities);
    System.arraycopy(outputValues, 0, values, quantities, outputValues.length);
  }

  /** The outputs alone. */
  public double[] evaluate(Instrument instrument, double[] at) {
    calculator.values(variables(instrument, at), outputValues);
    return outputValues;
  }

  /** What the calculator takes. */
  public double[] variables(Instrument instrument, double[] at) {
    System.arraycopy(at, 0, variables, 0, quantities);
    double[] columns = instrument.outputColumns();
    System.arraycopy(columns, 0, variables, quantities, columns.length);
    return variables;
  }

  public boolean isLinear(int reported) {
    return reported < quantities || outputs.isLinear(reported - quantities);
  }

  /** After {@link #linearise}. A slope that is 0 only at this point settles nothing. */
  public boolean isDetermined(int reported, Posterior posterior) {
    for (int i = 0; !isLinear(reported) && i < quantities; i++) {
      double slope = gradients[reported][i];
      if ((slope == 0 || !Double.isFinite(slope))
          && outputs.dependsOn(reported - quantities, i)
          && !posterior.isDetermined(i)) {
        return false;
      }
    }
    return posterior.isDetermined(gradients[reported]);
  }

  public Outputs outputs() {
    return outputs;
  }

  public int[] tracked() {
    return tracked;
  }

  public double[][] gradients() {
    return gradients;
  }

  public Calculator calculator() {
    return calculator;
  }

  public int quantities() {
    return quantities;
  }

  public List<String> names() {
    return names;
  }

  public double[] values() {
    return values;
  }
}
