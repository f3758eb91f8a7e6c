package io.fleetcal.calibration.sampled;

import io.fleetcal.calibration.posterior.MixturePosterior;

/** Draws of an instrument's parameters and rates, at the time of its posterior. */
public interface Draws {
  /** Fills the first n of {@code quantities[q]}. The same block always gives the same draws. */
  void fill(long block, double[][] quantities, int n);

  /** Whether they come from the sampler, and not from the filter's own posterior. */
  default boolean isExact() {
    return true;
  }

  /** Whether they span several solutions that the records cannot tell apart. */
  default boolean hasRival() {
    return false;
  }

  static Draws of(MixturePosterior posterior, long key) {
    return new MixtureDraws(posterior, key);
  }
}
