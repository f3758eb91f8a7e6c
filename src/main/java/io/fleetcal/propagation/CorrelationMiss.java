package io.fleetcal.propagation;

import io.fleetcal.distribution.Quantity;
import java.io.Serializable;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * By how much a row's draws miss the stated correlations. The miss adds Σᵢ Σⱼ cᵢ cⱼ sdᵢ sdⱼ Δrᵢⱼ to
 * an output's variance, which is much of it where correlated inputs cancel.
 *
 * @param cause a clause for a message
 * @param excess Δr, drawn less stated, over all the inputs
 * @param learnt the inputs that further information ties to those, where no gradient shows the
 *     effect
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a matrix, and is never compared.
public record CorrelationMiss(String cause, double[][] excess, Set<Integer> learnt)
    implements Serializable {
  public CorrelationMiss(String cause, double[][] excess) {
    this(cause, excess, Set.of());
  }

  double addedVariance(List<Quantity> inputs, double[] gradient) {
    double sum = 0;
    for (int a = 0; a < excess.length; a++) {
      for (int b = 0; b < a; b++) {
        // An input that takes no part may have an infinite sd.
        if (excess[a][b] != 0) {
          sum +=
              2
                  * excess[a][b]
                  * gradient[a]
                  * inputs.get(a).sd()
                  * gradient[b]
                  * inputs.get(b).sd();
        }
      }
    }
    return sum;
  }

  /** Whether a quantity uses both inputs of some correlation that is missed. */
  boolean concerns(Reported quantity) {
    return IntStream.range(0, excess.length)
        .filter(quantity.uses())
        .anyMatch(
            a -> IntStream.range(0, a).filter(quantity.uses()).anyMatch(b -> excess[a][b] != 0));
  }
}
