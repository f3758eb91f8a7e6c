package io.fleetcal.inference.sampling;

import java.util.function.UnaryOperator;

/**
 * Receives a local model of a density: for a small step d, minus its logarithm changes as the sum
 * of {@code (residual - slope . d)^2 / 2} over the rows, less {@code gradient . d} for each
 * gradient added.
 */
public interface LocalModel {
  /** Adds a row, and may overwrite {@code slope}. */
  void add(double[] slope, double residual);

  /** Adds a gradient of the log density that has no curvature, and may overwrite it. */
  void addGradient(double[] gradient);

  /** The chain rule: a model in other variables, whose slopes the map turns into this one's. */
  default LocalModel through(UnaryOperator<double[]> map) {
    LocalModel inner = this;
    return new LocalModel() {
      @Override
      public void add(double[] slope, double residual) {
        inner.add(map.apply(slope), residual);
      }

      @Override
      public void addGradient(double[] gradient) {
        inner.addGradient(map.apply(gradient));
      }
    };
  }
}
