package io.fleetcal.expression;

import org.jspecify.annotations.Nullable;

/** Runs a {@link Program} on one thread, with no allocation after the first call. */
public final class Evaluator {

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
    for (Program.Instruction step : program.steps) {
      Operation operation = step.operation();
      double a = s[step.a()];
      double b = s[step.b()];
      // The commonest are tested here, since the switch over all operations is too large to inline.
      double value;
      if (operation == Operation.MULTIPLY) {
        value = a * b;
      } else if (operation == Operation.ADD) {
        value = a + b;
      } else if (operation == Operation.SUBTRACT) {
        value = a - b;
      } else if (operation == Operation.DIVIDE) {
        value = a / b;
      } else {
        value = operation.apply(a, b);
      }
      s[step.out()] = value;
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
