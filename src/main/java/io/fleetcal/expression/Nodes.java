package io.fleetcal.expression;

import io.fleetcal.expression.Expression.Binary;
import io.fleetcal.expression.Expression.Constant;
import io.fleetcal.expression.Expression.Unary;
import io.fleetcal.expression.Expression.Variable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/** Walks expressions without recursion, and meets a shared subexpression once. */
final class Nodes {
  private Nodes() {}

  /** Every distinct node, arguments before what uses them, left before right. */
  static List<Expression> of(List<Expression> roots) {
    List<Expression> order = new ArrayList<>();
    Set<Expression> done = Collections.newSetFromMap(new IdentityHashMap<>());
    Deque<Expression> pending = new ArrayDeque<>(roots);
    while (!pending.isEmpty()) {
      Expression node = pending.getFirst();
      if (node instanceof Unary unary && !done.contains(unary.argument())) {
        pending.push(unary.argument());
      } else if (node instanceof Binary binary && !done.contains(binary.left())) {
        pending.push(binary.left());
      } else if (node instanceof Binary binary && !done.contains(binary.right())) {
        pending.push(binary.right());
      } else if (done.add(pending.pop())) {
        order.add(node);
      }
    }
    return order;
  }

  /** Applies a step to each node, handing it the results of the nodes below, and gives all. */
  static <T> Function<Expression, T> fold(
      List<Expression> roots, BiFunction<Expression, Function<Expression, T>, T> step) {
    IdentityHashMap<Expression, T> results = new IdentityHashMap<>();
    Function<Expression, T> result = node -> Objects.requireNonNull(results.get(node));
    for (Expression node : of(roots)) {
      results.put(node, step.apply(node, result));
    }
    return result;
  }

  static <T> T fold(Expression root, BiFunction<Expression, Function<Expression, T>, T> step) {
    return fold(List.of(root), step).apply(root);
  }

  static Expression substitute(Expression root, Map<String, Expression> replacements) {
    return Nodes.<Expression>fold(
        root,
        (node, done) -> {
          if (node instanceof Unary unary) {
            return new Unary(unary.operation(), done.apply(unary.argument()));
          }
          if (node instanceof Binary binary) {
            return new Binary(
                binary.operation(), done.apply(binary.left()), done.apply(binary.right()));
          }
          return node instanceof Variable v ? replacements.getOrDefault(v.name(), node) : node;
        });
  }

  /** What a node operates on: none, one or two. */
  static List<Expression> arguments(Expression node) {
    if (node instanceof Binary binary) {
      return List.of(binary.left(), binary.right());
    }
    return node instanceof Unary unary ? List.of(unary.argument()) : List.of();
  }

  /** That of a node with arguments. */
  static Operation operation(Expression node) {
    return node instanceof Unary unary ? unary.operation() : ((Binary) node).operation();
  }

  /** The operations on the longest way from the root to a leaf. */
  static int depth(Expression root) {
    return Nodes.<Integer>fold(
        root,
        (node, depth) -> 1 + arguments(node).stream().mapToInt(depth::apply).max().orElse(-1));
  }

  static boolean hasKink(Expression root, Set<String> names) {
    Set<Expression> moving = Collections.newSetFromMap(new IdentityHashMap<>());
    for (Expression node : of(List.of(root))) {
      if (node instanceof Variable variable && names.contains(variable.name())) {
        moving.add(node);
      } else if (arguments(node).stream().anyMatch(moving::contains)) {
        if (operation(node).hasKink()) {
          return true;
        }
        moving.add(node);
      }
    }
    return false;
  }

  static Optional<String> fault(Expression root, ToDoubleFunction<String> values) {
    IdentityHashMap<Expression, Double> known = new IdentityHashMap<>();
    for (Expression node : of(List.of(root))) {
      double[] x = arguments(node).stream().mapToDouble(known::get).toArray();
      double value =
          x.length == 0 ? node.evaluate(values) : operation(node).apply(x[0], x[x.length - 1]);
      if (!Double.isFinite(value) && !(node instanceof Constant)) {
        return Optional.of(
            x.length == 0
                ? node + " has no finite value"
                : operation(node).fault(x[0], x[x.length - 1]) + " in " + Printer.excerpt(node));
      }
      known.put(node, value);
    }
    return Optional.empty();
  }
}
