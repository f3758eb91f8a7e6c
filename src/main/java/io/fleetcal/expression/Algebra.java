package io.fleetcal.expression;

import io.fleetcal.expression.Expression.Binary;
import io.fleetcal.expression.Expression.Constant;
import io.fleetcal.expression.Expression.Unary;

/** Builds expressions, folding constants and dropping zeros and ones. */
final class Algebra {
  static final Expression ZERO = new Constant(0);
  static final Expression ONE = new Constant(1);

  private Algebra() {}

  static Expression power(Expression a, Expression b) {
    return b.isZero() ? ONE : isOne(b) ? a : apply(Operation.POWER, a, b);
  }

  static Expression gate(Expression a, Expression b) {
    return a instanceof Constant || b instanceof Constant
        ? a.times(b)
        : new Binary(Operation.GATE, a, b);
  }

  static Expression negate(Expression a) {
    if (a instanceof Unary unary && unary.operation() == Operation.NEGATE) {
      return unary.argument();
    }
    return a.isZero() ? ZERO : apply(Operation.NEGATE, a);
  }

  static Expression apply(Operation operation, Expression a) {
    return a instanceof Constant x
        ? new Constant(operation.apply(x.value(), 0))
        : new Unary(operation, a);
  }

  static Expression apply(Operation operation, Expression a, Expression b) {
    return a instanceof Constant x && b instanceof Constant y
        ? new Constant(operation.apply(x.value(), y.value()))
        : new Binary(operation, a, b);
  }

  static boolean isOne(Expression a) {
    return a instanceof Constant constant && constant.value() == 1;
  }
}
