package io.fleetcal.calibration.standards;

import io.fleetcal.InputException;
import io.fleetcal.numeric.linear.LowerTriangular;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The normal equations of the latent errors g. With each instrument's information matrix J and
 * information vector h, and the unit normal prior,
 *
 * <pre>covariance = (I + sum J)^-1,  mean = covariance * sum h</pre>
 *
 * <p>This is the Schur complement of the fleet's joint least-squares problem. Each connected set of
 * errors is solved alone, by Cholesky's method.
 */
public final class FleetEquations {
  /** The dense triangle of so many errors takes 100 MB, and is solved on the driver. */
  public static final int MAX_CONNECTED = 5000;

  /** A pivot under this share of its diagonal keeps fewer than four digits. */
  private static final double LEAST_PIVOT = 1e-12;

  private final Standards standards;

  /** The equations of one connected set, with the lower triangle of the matrix. */
  @SuppressWarnings("ArrayRecordComponent") // Carries a matrix, and is never compared.
  private record Block(int[] latents, double[] vector, double[][] matrix) {}

  private final List<Block> blocks = new ArrayList<>();
  private final Block[] blockOf;
  private final int[] indexOf;

  /** Refuses a fleet that connects too many errors. */
  public FleetEquations(Standards standards, Connections connections) {
    this.standards = standards;
    blockOf = new Block[standards.certificates().size() * Certificate.LATENTS];
    indexOf = new int[blockOf.length];
    for (int[] latents : connections.components()) {
      long errors =
          Arrays.stream(latents)
              .filter(c -> c % Certificate.LATENTS != Certificate.TRACEABLE)
              .count();
      if (errors > MAX_CONNECTED || latents.length > 2 * MAX_CONNECTED) {
        throw new InputException(
            "learning: fleet solves up to %d connected certificate errors, and instruments connect %d with those of standard '%s'. Use learning: instrument, or split the fleet into jobs that share no standard."
                .formatted(MAX_CONNECTED, Math.max(errors, latents.length / 2), nameOf(latents)));
      }
      Block block = new Block(latents, new double[latents.length], new double[latents.length][]);
      blocks.add(block);
      for (int i = 0; i < latents.length; i++) {
        blockOf[latents[i]] = block;
        indexOf[latents[i]] = i;
        block.matrix[i] = new double[i + 1];
        block.matrix[i][i] = 1;
      }
    }
  }

  private String nameOf(int[] latents) {
    return standards.certificates().get(latents[0] / Certificate.LATENTS).standardId();
  }

  /** Adds the fleet's whole sum for one pair of latent errors. */
  public void addInformation(int a, int b, double sum) {
    blockOf[a].matrix[Math.max(indexOf[a], indexOf[b])][Math.min(indexOf[a], indexOf[b])] += sum;
  }

  public void addInformationVector(int latent, double sum) {
    blockOf[latent].vector[indexOf[latent]] += sum;
  }

  /** Solves in place, so it is called once. */
  public LatentPosterior solve() {
    List<LatentPosterior.Component> solved = new ArrayList<>();
    for (Block block : blocks) {
      if (!(LowerTriangular.cholesky(block.matrix) > LEAST_PIVOT)) {
        throw new InputException(
            "learning: fleet cannot be solved to four digits: the fleet compares standard '%s' with others over a million times better than anything fixes their common level. State a realistic u for one of them, or a prior for the instruments."
                .formatted(nameOf(block.latents)));
      }
      LowerTriangular.solve(block.matrix, block.vector);
      LowerTriangular.invert(block.matrix);
      solved.add(new LatentPosterior.Component(block.latents, block.vector, block.matrix));
    }
    return new LatentPosterior(solved);
  }
}
