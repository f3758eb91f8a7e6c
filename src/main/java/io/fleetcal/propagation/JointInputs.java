package io.fleetcal.propagation;

import java.io.Serializable;
import java.util.Optional;

/** The joint distribution of the inputs of one row, or of all rows of a group. */
public interface JointInputs extends Serializable {

  /** Draws inputs on one thread. */
  @FunctionalInterface
  interface Sampler {
    /**
     * Fills {@code inputs[input][0..n)} for one row; further arrays are not the sampler's. For each
     * block it is called for every row in order, and blocks come in any order. The draws must
     * depend on nothing but the block's number and n.
     *
     * @param sums zero at the start of a block; what is added to them is summed over all blocks
     */
    void draw(long block, int row, double[][] inputs, int n, double[] sums);
  }

  /** The row as the GUM method is to take it; empty if no first-order answer exists. */
  Optional<Measurement> firstOrder(int row);

  /** Not called under {@link Method#GUM}. */
  Sampler sampler();

  /**
   * How many sums the sampler keeps for its diagnostics, such as the moves that a chain accepted.
   */
  default int diagnosticSums() {
    return 0;
  }

  /** The input's moments of this order and above do not exist. */
  default double tailOrder(int row, int input) {
    return Double.POSITIVE_INFINITY;
  }

  /** Empty if the draws have the stated correlations. */
  default Optional<CorrelationMiss> correlationMiss(int row) {
    return Optional.empty();
  }

  /**
   * Adds its diagnostics to a row's evaluation, whose draws are already counted, before the Monte
   * Carlo results are read. If it fails the evaluation, they are not.
   *
   * @param sums all zero under {@link Method#GUM}
   */
  void report(int row, double[] sums, Evaluation evaluation);
}
