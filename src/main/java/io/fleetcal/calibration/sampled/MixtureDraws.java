package io.fleetcal.calibration.sampled;

import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.posterior.Component;
import io.fleetcal.calibration.posterior.MixturePosterior;
import io.fleetcal.montecarlo.Blocks;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.random.RandomStream;
import io.fleetcal.numeric.random.StreamKeys;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** Draws of a posterior that needs no sampler: a Gaussian, a bounded one or a mixture. */
final class MixtureDraws implements Draws {
  /**
   * Steps of the golden ratio spread evenly, so that a rare component gets its due share of draws.
   */
  private static final double GOLDEN = 0.6180339887498949;

  private final MixturePosterior posterior;
  private final long key;
  private final RandomStream stream;
  private final double[] normals = new double[Blocks.SIZE];

  MixtureDraws(MixturePosterior posterior, long key) {
    this.posterior = posterior;
    this.key = key;
    stream = new RandomStream(key);
  }

  @Override
  public boolean isExact() {
    return false;
  }

  @Override
  public void fill(long block, double[][] quantities, int n) {
    stream.restart(StreamKeys.with(key, block));
    if (posterior.isGaussian()) {
      fillGaussian(posterior.moments(), quantities, n);
      return;
    }
    List<Component> components = posterior.components();
    double[] weights = components.stream().mapToDouble(Component::weight).toArray();
    List<Consumer<double[]>> shapings = components.stream().map(Component::shaping).toList();
    for (int i = 0; i < n; i++) {
      int picked = Dense.pick(weights, (block * Blocks.SIZE + i + 0.5) * GOLDEN % 1);
      Posterior gaussian = components.get(picked).gaussian();
      for (int j = 0; j < gaussian.root()[0].length; j++) {
        normals[j] = stream.normal();
      }
      shapings.get(picked).accept(normals);
      for (int q = 0; q < gaussian.mean().length; q++) {
        quantities[q][i] =
            gaussian.mean()[q]
                + Vectors.dot(gaussian.root()[q], normals, gaussian.root()[q].length);
      }
    }
  }

  private void fillGaussian(Posterior gaussian, double[][] quantities, int n) {
    double[][] root = gaussian.root();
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
      Vectors.add(quantities[q], gaussian.mean()[q], quantities[q], n);
    }
  }
}
