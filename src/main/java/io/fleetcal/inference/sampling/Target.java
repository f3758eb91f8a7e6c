package io.fleetcal.inference.sampling;

import java.io.Serializable;
import java.util.stream.IntStream;

/** A posterior density, prior times likelihood, over unbounded coordinates. */
public interface Target extends Serializable {
  int dimension();

  CoordinateKind kind(int coordinate);

  /** Where the search starts: 0, unless the user has said otherwise. */
  double start(int coordinate);

  /** The quantity that a message should name for this coordinate. */
  String name(int coordinate);

  /**
   * Whether the coordinate is in a set that is exactly Gaussian once all others are fixed. It need
   * not be the largest such set.
   */
  boolean isConditionallyGaussian(int coordinate);

  default boolean isGaussian() {
    return IntStream.range(0, dimension()).allMatch(this::isConditionallyGaussian);
  }

  /** A new density, for one thread. */
  Density density();

  /** Evaluates a target. */
  interface Density {
    /** The logarithm of prior times likelihood; NaN where the model is undefined. */
    double log(double[] point);

    /** The likelihood's part of the last {@link #log}. */
    double logLikelihood();

    /**
     * Gives the local model of a smooth stand-in for the density, and returns the stand-in's
     * logarithm. Its gradient must be right; its curvature need only be rough.
     */
    double expand(double[] point, LocalModel rows);
  }
}
