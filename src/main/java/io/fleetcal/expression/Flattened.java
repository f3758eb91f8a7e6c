package io.fleetcal.expression;

import io.fleetcal.expression.Expression.Binary;
import io.fleetcal.expression.Expression.Unary;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;

/**
 * The serial form of an expression: a list, since a long sum would overflow the stack as a tree.
 */
record Flattened(List<Object> steps) implements Serializable {

  private record Step(Operation operation, int left, int right) implements Serializable {}

  static Flattened of(Expression root) {
    List<Object> steps = new ArrayList<>();
    Nodes.<Integer>fold(
        root,
        (node, place) -> {
          int[] used = Nodes.arguments(node).stream().mapToInt(place::apply).toArray();
          steps.add(
              used.length == 0
                  ? node
                  : new Step(Nodes.operation(node), used[0], used[used.length - 1]));
          return steps.size() - 1;
        });
    return new Flattened(steps);
  }

  private Object readResolve() {
    List<Expression> nodes = new ArrayList<>();
    for (Object entry : steps) {
      if (entry instanceof Step step) {
        Expression left = nodes.get(step.left);
        nodes.add(
            step.operation.arity() == 1
                ? new Unary(step.operation, left)
                : new Binary(step.operation, left, nodes.get(step.right)));
      } else {
        nodes.add((Expression) entry);
      }
    }
    return nodes.get(nodes.size() - 1);
  }
}
