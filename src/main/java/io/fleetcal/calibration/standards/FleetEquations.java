package io.fleetcal.calibration.standards;

import io.fleetcal.InputException;
import io.fleetcal.numeric.linear.LowerTriangular;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The sum of all instruments' likelihoods and the latent errors' prior, and its solution. */
public final class FleetEquations {
  public static final int MAX_CONNECTED = 5000;

  /** A pivot under this share of its diagonal keeps fewer than four digits. */
  private static final double LEAST_PIVOT = 1e-12;

  private final Standards standards;
  private final List<int[]> components;
  private final int[] componentOf;
  private final int[] indexOf;
  private final double[][][] information;
  private final double[][] informationVector;

  /** Refuses a fleet that connects too many errors. */
  public FleetEquations(Standards standards, Connections connections) {
    this.standards = standards;
    components = connections.components();
    for (int[] latents : components) {
      long errors =
          Arrays.stream(latents)
              .filter(c -> c % Certificate.LATENTS != Certificate.TRACEABLE)
              .count();
      if (errors > MAX_CONNECTED || latents.length > 2 * MAX_CONNECTED) {
        throw new InputException(
            "learning: fleet solves up to %d connected certificate errors, and instruments connect %d with those of standard '%s'. Use learning: instrument, or split the fleet into jobs that share no standard."
                .formatted(MAX_CONNECTED, Math.max(errors, latents.length / 2), nameOf(latents)));
      }
    }
    componentOf = new int[standards.certificates().size() * Certificate.LATENTS];
    indexOf = new int[componentOf.length];
    information = new double[components.size()][][];
    informationVector = new double[components.size()][];
    for (int c = 0; c < components.size(); c++) {
      int[] latents = components.get(c);
      information[c] = new double[latents.length][];
      informationVector[c] = new double[latents.length];
      for (int i = 0; i < latents.length; i++) {
        componentOf[latents[i]] = c;
        indexOf[latents[i]] = i;
        information[c][i] = new double[i + 1];
        information[c][i][i] = 1;
      }
    }
  }

  private String nameOf(int[] latents) {
    return standards.certificates().get(latents[0] / Certificate.LATENTS).standardId();
  }

  /** Adds the fleet's whole sum for one pair of latent errors. */
  public void addInformation(int a, int b, double sum) {
    information[componentOf[a]][Math.max(indexOf[a], indexOf[b])][
            Math.min(indexOf[a], indexOf[b])] +=
        sum;
  }

  public void addInformationVector(int latent, double sum) {
    informationVector[componentOf[latent]][indexOf[latent]] += sum;
  }

  /** Solves in place, so it is called once. */
  public LatentPosterior solve() {
    List<LatentPosterior.Component> solved = new ArrayList<>();
    for (int c = 0; c < components.size(); c++) {
      if (!(LowerTriangular.cholesky(information[c]) > LEAST_PIVOT)) {
        throw new InputException(
            "learning: fleet cannot be solved to four digits: the fleet compares standard '%s' with others over a million times better than anything fixes their common level. State a realistic u for one of them, or a prior for the instruments."
                .formatted(nameOf(components.get(c))));
      }
      LowerTriangular.solve(information[c], informationVector[c]);
      LowerTriangular.invert(information[c]);
      solved.add(
          new LatentPosterior.Component(components.get(c), informationVector[c], information[c]));
    }
    return new LatentPosterior(solved);
  }
}
