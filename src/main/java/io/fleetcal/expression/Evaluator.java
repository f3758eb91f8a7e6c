package io.fleetcal.expression;

import org.jspecify.annotations.Nullable;

/** Runs a {@link Program} on one thread, with no allocation after the first call. */
public final class Evaluator {
  private static final Operation[] OPERATIONS = Operation.values();
  private static final int ADD = Operation.ADD.ordinal();
  private static final int SUBTRACT = Operation.SUBTRACT.ordinal();
  private static final int MULTIPLY = Operation.MULTIPLY.ordinal();
  private static final int DIVIDE = Operation.DIVIDE.ordinal();

  private final Program program;
  private final double[] slots;
  private @Nullable BlockMachine blocks;

  Evaluator(Program program) {
    this.program = program;
    this.slots = program.slots.clone();
  }

  /** Evaluates at one point. Either array may be longer than needed. */
  public void evaluate(double[] variables, double[] results) {
    double[] s = slots;
    for (int i = 0; i < program.variables; i++) {
      s[i] = variables[i];
    }
    int[] steps = program.steps;
    for (int i = 0; i < steps.length; i += Program.STEP) {
      int code = steps[i];
      double a = s[steps[i + 1]];
      double b = s[steps[i + 2]];
      double value;
      if (code == MULTIPLY) {
        value = a * b;
      } else if (code == ADD) {
        value = a + b;
      } else if (code == SUBTRACT) {
        value = a - b;
      } else if (code == DIVIDE) {
        value = a / b;
      } else {
        value = OPERATIONS[code].apply(a, b);
      }
      s[steps[i + 3]] = value;
    }
    int[] places = program.results;
    for (int i = 0; i < places.length; i++) {
      results[i] = s[places[i]];
    }
  }

  /**
   * Evaluates at {@code count} points: {@code variables[j][i]} is variable j at point i. No array
   * of results may be one of the variables'. About a thousand points at a time is fastest.
   */
  public void evaluate(double[][] variables, double[][] results, int count) {
    if (blocks == null || blocks.capacity() < count) {
      blocks = new BlockMachine(program, count);
    }
    blocks.run(variables, results, count);
  }
}
