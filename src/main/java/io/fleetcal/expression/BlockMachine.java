package io.fleetcal.expression;

import io.fleetcal.numeric.Vectors;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;

/**
 * Runs a program over arrays, one step at a time, in loops plain enough for the JIT to vectorise.
 */
final class BlockMachine {
  /** One step, for the first n points. */
  private interface Loop {
    void run(double[] a, double[] b, double[] out, int n);
  }

  private final Program program;
  private final int capacity;
  private final double[][] arrays;
  private final Loop[] loops;

  BlockMachine(Program program, int capacity) {
    this.program = program;
    this.capacity = capacity;
    this.arrays = new double[program.slots.length][];
    this.loops = Arrays.stream(program.steps).map(this::loop).toArray(Loop[]::new);
    assignArrays();
  }

  int capacity() {
    return capacity;
  }

  /** A step reuses the array of a value that is no longer needed, so that all stay in the cache. */
  private void assignArrays() {
    Program.Instruction[] steps = program.steps;
    int[] lastUse = new int[arrays.length];
    for (int i = 0; i < steps.length; i++) {
      lastUse[steps[i].a()] = i;
      lastUse[steps[i].b()] = i;
    }
    for (int slot : program.results) {
      lastUse[slot] = steps.length;
    }
    Deque<double[]> free = new ArrayDeque<>();
    for (int i = 0; i < steps.length; i++) {
      for (int slot : new int[] {steps[i].a(), steps[i].b()}) {
        if (program.isConstant[slot]) {
          if (arrays[slot] == null) {
            arrays[slot] = new double[capacity];
            Arrays.fill(arrays[slot], program.slots[slot]);
          }
        } else if (slot >= program.variables && lastUse[slot] == i) {
          free.push(arrays[slot]);
          lastUse[slot] = -1;
        }
      }
      if (lastUse[steps[i].out()] < steps.length) {
        arrays[steps[i].out()] = free.isEmpty() ? new double[capacity] : free.pop();
      }
    }
  }

  void run(double[][] variables, double[][] results, int n) {
    System.arraycopy(variables, 0, arrays, 0, program.variables);
    int[] places = program.results;
    for (int r = 0; r < places.length; r++) {
      if (places[r] >= program.variables && !program.isConstant[places[r]]) {
        arrays[places[r]] = results[r];
      }
    }
    for (int i = 0; i < loops.length; i++) {
      Program.Instruction step = program.steps[i];
      loops[i].run(arrays[step.a()], arrays[step.b()], arrays[step.out()], n);
    }
    for (int r = 0; r < places.length; r++) {
      if (program.isConstant[places[r]]) {
        Arrays.fill(results[r], 0, n, program.slots[places[r]]);
      } else if (arrays[places[r]] != results[r]) {
        System.arraycopy(arrays[places[r]], 0, results[r], 0, n);
      }
    }
  }

  /** A constant goes into the loop as a number, which spares the cache an array of it. */
  private Loop loop(Program.Instruction step) {
    Operation operation = step.operation();
    Loop general = loop(operation);
    if (program.isConstant[step.a()]) {
      double left = program.slots[step.a()];
      return switch (operation) {
        case ADD -> (a, b, out, n) -> Vectors.add(b, left, out, n);
        case SUBTRACT -> (a, b, out, n) -> Vectors.affine(left, -1, b, out, n);
        case MULTIPLY -> (a, b, out, n) -> Vectors.multiply(b, left, out, n);
        case DIVIDE -> (a, b, out, n) -> Vectors.divide(left, b, out, n);
        default -> general;
      };
    }
    if (program.isConstant[step.b()]) {
      double right = program.slots[step.b()];
      return switch (operation) {
        case ADD -> (a, b, out, n) -> Vectors.add(a, right, out, n);
        case SUBTRACT -> (a, b, out, n) -> Vectors.add(a, -right, out, n);
        case MULTIPLY -> (a, b, out, n) -> Vectors.multiply(a, right, out, n);
        case DIVIDE -> (a, b, out, n) -> Vectors.divide(a, right, out, n);
        default -> general;
      };
    }
    return general;
  }

  private static Loop loop(Operation operation) {
    return switch (operation) {
      case ADD -> Vectors::add;
      case SUBTRACT -> Vectors::subtract;
      case MULTIPLY -> Vectors::multiply;
      case DIVIDE -> Vectors::divide;
      case NEGATE -> (a, b, out, n) -> Vectors.multiply(a, -1, out, n);
      case SQRT -> (a, b, out, n) -> Vectors.sqrt(a, out, n);
      // A table has three of these for each point.
      case MIN -> Vectors::min;
      case MAX -> Vectors::max;
      default ->
          (a, b, out, n) -> {
            for (int i = 0; i < n; i++) {
              out[i] = operation.apply(a[i], b[i]);
            }
          };
    };
  }
}
