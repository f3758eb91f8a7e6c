package io.fleetcal.inference;

import io.fleetcal.inference.sampling.LocalModel;
import java.io.Serializable;

/** A factor by which a prior is multiplied, as a function of the prior's quantities in order. */
public interface Likelihood extends Serializable {
  /** Clears candidates until the factor is Gaussian in those left, whatever the others' values. */
  void keepGaussian(boolean[] candidates);

  /** A new fit, for one thread. */
  Fit fit();

  /** Evaluates a likelihood. */
  interface Fit {
    /** NaN where the model is undefined. */
    double log(double[] values);

    /** Gives the local model of a smooth stand-in for {@link #log}, and returns its value. */
    double expand(double[] values, LocalModel rows);
  }
}
