package io.fleetcal.montecarlo;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.Stream;

/**
 * A sum with no rounding until it is read, so the order of its terms changes no bit. It is held as
 * doubles that do not overlap, smallest first (Shewchuk's expansions).
 */
public final class ExactSum implements Serializable {
  /** Far enough below overflow that no order of terms reaches it. */
  private static final double HUGE = 1e290;

  private double[] parts = new double[3];
  private int size;
  private double overflow;

  public static ExactSum[] zeros(int count) {
    return Stream.generate(ExactSum::new).limit(count).toArray(ExactSum[]::new);
  }

  public void add(double term) {
    if (!(Math.abs(term) < HUGE)) {
      overflow += term * Double.POSITIVE_INFINITY;
      return;
    }
    double carry = term;
    int kept = 0;
    for (int i = 0; i < size; i++) {
      double sum = carry + parts[i];
      double share = sum - carry;
      double error = (carry - (sum - share)) + (parts[i] - share);
      if (error != 0) {
        parts[kept++] = error;
      }
      carry = sum;
    }
    if (kept == parts.length) {
      parts = Arrays.copyOf(parts, 2 * kept);
    }
    parts[kept] = carry;
    size = kept + 1;
  }

  public void combine(ExactSum other) {
    overflow += other.overflow;
    for (int i = 0; i < other.size; i++) {
      add(other.parts[i]);
    }
  }

  /** The double nearest to the sum. */
  public double value() {
    double sum = 0;
    double error = 0;
    int i = size;
    while (i > 0 && error == 0) {
      double before = sum;
      sum += parts[--i];
      error = parts[i] - (sum - before);
    }
    // What looked like a tie is broken by the parts below it.
    if (i > 0 && (error < 0) == (parts[i - 1] < 0) && (sum + 2 * error) - sum == 2 * error) {
      sum += 2 * error;
    }
    return sum + overflow;
  }
}
