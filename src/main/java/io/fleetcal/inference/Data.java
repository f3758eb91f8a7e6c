package io.fleetcal.inference;

import io.fleetcal.InputException;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.expression.Expression;
import java.util.Arrays;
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
record Data(
    String label,
    Expression equation,
    double[] readings,
    double[][] given,
    @Nullable Expression sd,
    List<Quantity> errors) {

  static Data of(
      String label,
      Expression equation,
      double[] readings,
      double[][] given,
      Noise noise,
      List<Quantity> errors) {
    Expression sd = noise instanceof Noise.Normal normal ? normal.sd() : null;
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
      return new Data(
          label, equation, readings, withSd, Expression.variable(given(last)), List.of());
    }
    Data data = new Data(label, equation, readings, given, sd, errors);
    data.checkSd();
    return data;
  }

  private void checkSd() {
    List<String> givens = givens();
    if (sd != null && givens.containsAll(sd.names())) {
      for (double[] point : given) {
        double value = sd.evaluate(name -> point[givens.indexOf(name)]);
        if (!(value > 0 && Double.isFinite(value))) {
          throw new InputException("`noise` is " + value + ", and must be above 0.");
        }
      }
    }
  }

  /** A name that no user can write. */
  static String given(int index) {
    return "`" + index;
  }

  List<String> givens() {
    return IntStream.range(0, given[0].length).mapToObj(Data::given).toList();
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
    return errors.isEmpty()
        ? new NormalReadings(this, quantities)
        : new ShapedReadings(this, quantities);
  }
}
