package io.fleetcal.inference.sampling;

/** Equally weighted draws from a posterior, on one thread. */
public interface Chain {
  /** The next draw. The array is the chain's own, and changes at the next call. */
  double[] next();

  ChainTally tally();
}
