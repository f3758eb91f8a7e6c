package io.fleetcal.equation;

import io.fleetcal.expression.Expression;
import io.fleetcal.expression.Expression.Binary;
import io.fleetcal.expression.Expression.Unary;
import io.fleetcal.expression.Expression.Variable;
import io.fleetcal.expression.Operation;
import io.fleetcal.expression.Program;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the draws of an angle together, wherever the cut of {@code atan2} lies: a draw θ becomes θ
 * − P·round((θ − θ₀)/P), where P is the period and θ₀ the angle at the estimates.
 *
 * <p>An output is recomputed from such angles where it only adds or scales them, as a phase in
 * degrees or a difference of phases does. Inside a function, such as abs, an angle keeps its
 * principal value.
 *
 * @param outputs the places of the outputs that hold an angle
 * @param centres gives each θ₀, from the variables and the outputs
 * @param values gives those outputs, from the variables, the outputs and each θ₀
 */
record Unwrapping(List<Integer> outputs, int angles, Program centres, Program values)
    implements Serializable {

  /**
   * Null if no output holds an angle. The outputs are ordered so that each uses only earlier ones.
   */
  static @Nullable Unwrapping of(List<Output> all, Set<Integer> order, List<String> variables) {
    Builder builder = new Builder();
    List<Integer> places = new ArrayList<>();
    List<Expression> values = new ArrayList<>();
    for (int place : order) {
      Output output = all.get(place);
      Expression stated = Expression.variable(output.name());
      Expression value = output.isImplicit() ? stated : builder.unwrapped(output.expression());
      if (output.period() > 0) {
        value = builder.nearCentre(value, stated, output.period());
      }
      if (value.names().stream().anyMatch(builder.centreNames::contains)) {
        builder.done.put(output.name(), value);
        places.add(place);
        values.add(value);
      }
    }
    if (places.isEmpty()) {
      return null;
    }
    List<String> names = new ArrayList<>(variables);
    all.forEach(output -> names.add(output.name()));
    Program centres = Program.compile(builder.centres, names);
    names.addAll(builder.centreNames);
    return new Unwrapping(places, builder.centres.size(), centres, Program.compile(values, names));
  }

  static boolean isAngle(Expression expression) {
    return expression instanceof Binary binary && binary.operation() == Operation.ATAN2;
  }

  private static final class Builder {
    private final List<Expression> centres = new ArrayList<>();
    private final List<String> centreNames = new ArrayList<>();
    private final Map<String, Expression> done = new HashMap<>();

    /** The same object if it holds no angle that is only added or scaled. */
    @SuppressWarnings("ReferenceEquality") // Identity tells that nothing was replaced.
    Expression unwrapped(Expression node) {
      if (isAngle(node)) {
        return nearCentre(node, node, 2 * Math.PI);
      }
      if (node instanceof Variable variable) {
        return done.getOrDefault(variable.name(), node);
      }
      if (node instanceof Unary unary && unary.operation() == Operation.NEGATE) {
        Expression argument = unwrapped(unary.argument());
        return argument == unary.argument() ? node : new Unary(Operation.NEGATE, argument);
      }
      if (!(node instanceof Binary binary)) {
        return node;
      }
      Operation operation = binary.operation();
      boolean isSum = operation == Operation.ADD || operation == Operation.SUBTRACT;
      boolean isProduct = operation == Operation.MULTIPLY;
      Expression left =
          isSum || isProduct || operation == Operation.DIVIDE
              ? unwrapped(binary.left())
              : binary.left();
      Expression right = isSum || isProduct ? unwrapped(binary.right()) : binary.right();
      int replaced = (left == binary.left() ? 0 : 1) + (right == binary.right() ? 0 : 1);
      return replaced == 0 || (isProduct && replaced == 2)
          ? node
          : new Binary(operation, left, right);
    }

    Expression nearCentre(Expression angle, Expression centre, double period) {
      // No expression can spell this name.
      String name = "`" + centres.size();
      centres.add(centre);
      centreNames.add(name);
      Expression turn = Expression.constant(period);
      return angle.minus(
          turn.times(
              new Unary(Operation.ROUND, angle.minus(Expression.variable(name)).over(turn))));
    }
  }
}
