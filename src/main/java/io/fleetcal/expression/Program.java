package io.fleetcal.expression;

import io.fleetcal.expression.Expression.Binary;
import io.fleetcal.expression.Expression.Constant;
import io.fleetcal.expression.Expression.Unary;
import io.fleetcal.expression.Expression.Variable;
import java.io.Serializable;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * Expressions compiled to one list of steps, in which each distinct subexpression is computed once.
 * It gives the same bits as {@link Expression#evaluate}, for a point and for a block.
 */
public final class Program implements Serializable {
  /** One operation, on the values in slots a and b. One of a single argument has a = b. */
  record Instruction(Operation operation, int a, int b, int out) implements Serializable {}

  final int variables;
  final Instruction[] steps;
  final int[] results;

  /** The slots as they start: the variables come first, and constants are in place. */
  final double[] slots;

  final boolean[] isConstant;

  private Program(Builder builder, int[] results) {
    this.variables = builder.places.size();
    this.steps = builder.steps.values().toArray(Instruction[]::new);
    this.results = results;
    this.slots = new double[builder.size];
    this.isConstant = new boolean[builder.size];
    builder.constants.forEach(
        (slot, value) -> {
          slots[slot] = value;
          isConstant[slot] = true;
        });
  }

  /** Compiles expressions whose names are all among the distinct {@code variables}. */
  public static Program compile(List<Expression> results, List<String> variables) {
    Builder builder = new Builder(variables);
    Function<Expression, Integer> slot = Nodes.fold(results, builder::place);
    return new Program(builder, results.stream().mapToInt(slot::apply).toArray());
  }

  /** A new evaluator, for one thread. */
  public Evaluator evaluator() {
    return new Evaluator(this);
  }

  private static final class Builder {
    private final Map<String, Integer> places = new HashMap<>();
    private final Map<Integer, Double> constants = new HashMap<>();
    private final Map<Double, Integer> constantSlots = new HashMap<>();
    private final Map<List<Object>, Instruction> steps = new LinkedHashMap<>();
    private int size;

    Builder(List<String> variables) {
      for (String name : variables) {
        if (places.put(name, size++) != null) {
          throw new IllegalArgumentException("the variable " + name + " is listed twice");
        }
      }
    }

    int place(Expression node, Function<Expression, Integer> slot) {
      if (node instanceof Variable variable) {
        Integer place = places.get(variable.name());
        if (place == null) {
          throw new IllegalArgumentException(variable + " is not among " + places.keySet());
        }
        return place;
      }
      if (node instanceof Unary unary) {
        return step(unary.operation(), slot.apply(unary.argument()), slot.apply(unary.argument()));
      }
      if (node instanceof Binary binary) {
        return step(binary.operation(), slot.apply(binary.left()), slot.apply(binary.right()));
      }
      return constant(((Constant) node).value());
    }

    private int constant(double value) {
      int slot = constantSlots.computeIfAbsent(value, key -> size++);
      constants.put(slot, value);
      return slot;
    }

    private int step(Operation operation, int a, int b) {
      Double left = constants.get(a);
      Double right = constants.get(b);
      if (left != null && right != null) {
        return constant(operation.apply(left, right));
      }
      if (operation == Operation.POWER && right != null && Operation.isProduct(right)) {
        int product = a;
        for (int i = 1; i < right; i++) {
          product = step(Operation.MULTIPLY, product, a);
        }
        return product;
      }
      return steps
          .computeIfAbsent(
              List.of(operation, a, b), key -> new Instruction(operation, a, b, size++))
          .out();
    }
  }
}
