package io.fleetcal.inference;

import io.fleetcal.expression.Expression;
import java.io.Serializable;
import java.util.Map;

/** A constraint on the expected value of an expression in the inputs. */
public record Expectation(Expression of, Relation relation, Expression target)
    implements Serializable {

  /** How the expected value stands to the target. */
  public enum Relation {
    EQUALS("equals", 0),
    AT_MOST("at_most", -1),
    AT_LEAST("at_least", 1);

    private final String key;

    /** The sign that the constraint's multiplier may take; 0 for either. */
    final int sign;

    Relation(String key, int sign) {
      this.key = key;
      this.sign = sign;
    }

    public String key() {
      return key;
    }
  }

  /** The constraint in one row, as {@code E[gap]} against 0. */
  record Constraint(String label, Expression gap, Relation relation) implements Serializable {}

  Constraint resolve(Map<String, Expression> meanings, double value) {
    return new Constraint(
        "{of: " + of + ", " + relation.key + ": " + Expression.constant(value) + "}",
        of.substitute(meanings).minus(Expression.constant(value)),
        relation);
  }
}
