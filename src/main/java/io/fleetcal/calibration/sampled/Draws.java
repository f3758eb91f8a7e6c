package io.fleetcal.calibration.sampled;

import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.montecarlo.Blocks;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.random.RandomStream;
import io.fleetcal.numeric.random.StreamKeys;
import java.util.Arrays;

/** Draws of an instrument's parameters and rates, at the time of its {@link Posterior}. */
public interface Draws {
  /** Fills the first n of {@code quantities[q]}. The same block always gives the same draws. */
  void fill(long block, double[][] quantities, int n);

  /** Whether they are draws of the Gaussian posterior itself. */
  default boolean isGaussian() {
    return false;
  }

  static Draws gaussian(Posterior posterior, long key) {
    RandomStream stream = new RandomStream(key);
    double[] normals = new double[Blocks.SIZE];
    double[][] root = posterior.root();
    return new Draws() {
      @Override
      public void fill(long block, double[][] quantities, int n) {
        stream.restart(StreamKeys.with(key, block));
        for (int q = 0; q < root.length; q++) {
          Arrays.fill(quantities[q], 0, n, 0);
        }
        for (int j = 0; j < root[0].length; j++) {
          stream.normals(normals, n);
          for (int q = 0; q < root.length; q++) {
            if (root[q][j] != 0) {
              Vectors.addScaled(root[q][j], normals, quantities[q], n);
            }
          }
        }
        for (int q = 0; q < root.length; q++) {
          Vectors.add(quantities[q], posterior.mean()[q], quantities[q], n);
        }
      }

      @Override
      public boolean isGaussian() {
        return true;
      }
    };
  }
}
