package io.fleetcal.inference;

import io.fleetcal.InputException;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.expression.Evaluator;
import io.fleetcal.expression.Expression;
import io.fleetcal.expression.Program;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * An observation in numbers.
 *
 * @param given for each reading, the values of the variables named by {@link #given(int)}
 * @param sd of normal noise; null if it is unknown or not normal
 * @param errors each reading's error, if the noise is not normal
 */
@SuppressWarnings("ArrayRecordComponent") // Carries the readings; never compared.
record ObservedReadings(
    String label,
    Expression equation,
    double[] readings,
    double[][] given,
    @Nullable Expression sd,
    List<Quantity> errors) {

  /** Limits on the terms that are worked out beforehand, for the stack's and the memory's sake. */
  private static final int DEEPEST = 100;

  private static final int MOST_TERMS = 200;

  /**
   * Refuses an impossible noise, and states normal errors as an sd that is given for each reading.
   */
  ObservedReadings checked() {
    if (errors.stream().anyMatch(error -> error.isExact() || error.isFlat())) {
      throw new InputException("`noise` must have a finite u above 0.");
    }
    if (!errors.isEmpty() && errors.stream().allMatch(Quantity::isNormal)) {
      int last = given[0].length;
      double[][] withSd = new double[readings.length][];
      for (int i = 0; i < withSd.length; i++) {
        withSd[i] = Arrays.copyOf(given[i], last + 1);
        withSd[i][last] = errors.get(i).u();
      }
      return new ObservedReadings(
          label, equation, readings, withSd, Expression.variable(given(last)), List.of());
    }

    List<String> givens = givens();
    if (sd != null && givens.containsAll(sd.names())) {
      for (double[] point : given) {
        double value = sd.evaluate(name -> point[givens.indexOf(name)]);
        if (!(value > 0 && Double.isFinite(value))) {
          throw new InputException("`noise` is " + value + ", and must be above 0.");
        }
      }
    }
    return this;
  }

  ObservedReadings withSd(Expression stated) {
    return new ObservedReadings(label, equation, readings, given, stated, List.of());
  }

  /** Whether the sd is this unknown, or a multiple of it that is known for each reading. */
  boolean hasSdInProportionTo(String name) {
    return sd != null
        && givens().containsAll(sd.derivative(name).names())
        && Arrays.stream(given)
            .allMatch(
                point ->
                    sd.evaluate(
                            other ->
                                other.equals(name)
                                    ? 0
                                    : givens().contains(other)
                                        ? point[givens().indexOf(other)]
                                        : Double.NaN)
                        == 0);
  }

  /** A name that no user can write. */
  static String given(int index) {
    return "`" + index;
  }

  List<String> givens() {
    return IntStream.range(0, given[0].length).mapToObj(ObservedReadings::given).toList();
  }

  /** The quantities in the equation and the noise. */
  Set<String> unknowns() {
    Set<String> names = new LinkedHashSet<>(equation.names());
    if (sd != null) {
      names.addAll(sd.names());
    }
    givens().forEach(names::remove);
    return names;
  }

  boolean hasUnknownNoise() {
    return sd == null && errors.isEmpty();
  }

  /** Whether the noise is a t, or has an sd that is itself uncertain. */
  boolean hasHeavyTails() {
    return hasUnknownNoise()
        || (sd != null && !givens().containsAll(sd.names()))
        || errors.stream().anyMatch(error -> Double.isFinite(error.tailOrder()));
  }

  Likelihood likelihood(List<String> quantities) {
    ObservedReadings ready = precomputed();
    return errors.isEmpty()
        ? new NormalReadings(ready, quantities)
        : new ShapedReadings(ready, quantities);
  }

  /**
   * The same, with terms such as cos(3*x) worked out once for each reading and not for each draw.
   */
  private ObservedReadings precomputed() {
    List<String> givens = givens();
    List<Expression> terms = new ArrayList<>();
    Expression shorter = hoist(equation, givens, terms, 0);
    Evaluator evaluator = Program.compile(terms, givens).evaluator();
    double[] results = new double[terms.size()];
    double[][] wider = new double[given.length][];
    for (int i = 0; i < wider.length; i++) {
      evaluator.evaluate(given[i], results);
      wider[i] = Arrays.copyOf(given[i], givens.size() + results.length);
      System.arraycopy(results, 0, wider[i], givens.size(), results.length);
    }
    return new ObservedReadings(label, shorter, readings, wider, sd, errors);
  }

  private static Expression hoist(
      Expression node, List<String> givens, List<Expression> terms, int depth) {
    Set<String> names = node.names();
    if (node instanceof Expression.Variable
        || depth > DEEPEST
        || Collections.disjoint(names, givens)) {
      return node;
    }
    if (givens.containsAll(names)) {
      terms.add(node);
      return Expression.variable(given(givens.size() + terms.size() - 1));
    }
    if (node instanceof Expression.Unary unary) {
      return new Expression.Unary(
          unary.operation(), hoist(unary.argument(), givens, terms, depth + 1));
    }
    Expression.Binary binary = (Expression.Binary) node;
    return terms.size() > MOST_TERMS
        ? node
        : new Expression.Binary(
            binary.operation(),
            hoist(binary.left(), givens, terms, depth + 1),
            hoist(binary.right(), givens, terms, depth + 1));
  }
}
