package io.fleetcal.inference.sampling;

/** What a coordinate's prior is like. Every coordinate is unbounded. */
public enum CoordinateKind {
  /** Standard normal, and the quantity is linear in it. */
  NORMAL,
  /** About standard normal, and the quantity is a curved function of it. */
  CURVED,
  /** No proper prior, and the quantity is linear in it. */
  FLAT,
  /** No proper prior, and it is the logarithm of a scale or of a distance from a bound. */
  LOGARITHM;

  /** A logarithm past this stands for zero or infinity. */
  public static final double LOG_RANGE = 150;

  /** A normal score past this has a tail probability too small for a double. */
  public static final double SCORE_RANGE = 37;

  /** Three prior standard deviations, or a factor of 20 in a scale. */
  private static final double CURVED_REACH = 3;

  public boolean isProper() {
    return this == NORMAL || this == CURVED;
  }

  /** The longest step over which a linearisation can mean anything. */
  double reach() {
    return this == NORMAL || this == FLAT ? Double.POSITIVE_INFINITY : CURVED_REACH;
  }
}
