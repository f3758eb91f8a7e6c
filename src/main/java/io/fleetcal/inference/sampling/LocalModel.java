package io.fleetcal.inference.sampling;

/**
 * Receives a local model of a density: for a small step d, minus its logarithm changes as the sum
 * of {@code (residual - slope . d)^2 / 2} over the rows, less {@code gradient . d} for each pull.
 */
public interface LocalModel {
  /** Adds a row, and may overwrite {@code slope}. */
  void add(double[] slope, double residual);

  /** Adds a gradient of the log density that has no curvature, and may overwrite it. */
  void pull(double[] gradient);
}
