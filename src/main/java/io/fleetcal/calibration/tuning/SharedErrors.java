package io.fleetcal.calibration.tuning;

import io.fleetcal.calibration.filter.LatentLikelihood;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.linear.LowerTriangular;
import io.fleetcal.numeric.linear.Substitution;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;

/**
 * What turns the sum of the instruments' evidences, which counts a certificate's error anew for
 * each instrument, into their joint evidence, which counts it once.
 *
 * <p>Records with the likelihood {@code c exp(b'g - g'Ag/2)} for the latent errors g have the log
 * evidence {@code log c + F(A, b)}, where {@code F = (b'(I + A)⁻¹b - log det(I + A)) / 2}. So the
 * joint log evidence is the sum of the single ones, less each {@code F(A, b)}, plus {@code F(ΣA,
 * Σb)}. Errors that are not in the shared set are first integrated out for each instrument.
 */
final class SharedErrors implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The lower triangle of ΣA. */
  private final double[][] information;

  private final double[] informationVector;
  private double sumOfSingles;

  SharedErrors(int shared) {
    information = new double[shared][];
    Arrays.setAll(information, i -> new double[i + 1]);
    informationVector = new double[shared];
  }

  /** Adds an instrument. {@code shared} holds the numbers of the shared errors, in order. */
  void add(LatentLikelihood likelihood, int[] shared) {
    int[] latents = likelihood.latents();
    int size = latents.length;
    int[] places =
        Arrays.stream(latents).map(latent -> Arrays.binarySearch(shared, latent)).toArray();
    // The instrument's own errors come first, so that the factor's last rows are the marginal's.
    int[] order =
        IntStream.range(0, size)
            .boxed()
            .sorted(Comparator.comparingInt(i -> places[i]))
            .mapToInt(i -> i)
            .toArray();
    int first = (int) Arrays.stream(places).filter(place -> place < 0).count();
    double[][] factor = new double[size][];
    double[] whitened = new double[size];
    for (int a = 0; a < size; a++) {
      factor[a] = new double[a + 1];
      whitened[a] = likelihood.informationVector()[order[a]];
      for (int b = 0; b <= a; b++) {
        factor[a][b] =
            likelihood.information()[Math.max(order[a], order[b])][Math.min(order[a], order[b])];
      }
    }
    sumOfSingles += integrate(factor, whitened, first);
    for (int a = first; a < size; a++) {
      double[] row = information[places[order[a]]];
      row[places[order[a]]] -= 1;
      for (int b = first; b <= a; b++) {
        informationVector[places[order[a]]] += factor[a][b] * whitened[b];
        for (int k = first; k <= b; k++) {
          row[places[order[b]]] += factor[a][k] * factor[b][k];
        }
      }
    }
  }

  /** F over the errors from {@code first} on. It leaves the factor L of I + A, and L⁻¹b. */
  private static double integrate(double[][] information, double[] vector, int first) {
    for (int i = 0; i < vector.length; i++) {
      information[i][i] += 1;
    }
    LowerTriangular.cholesky(information);
    Substitution.lower(information, vector);
    double sum = 0;
    for (int i = first; i < vector.length; i++) {
      sum += vector[i] * vector[i] / 2 - FastMath.log(information[i][i]);
    }
    return sum;
  }

  void combine(SharedErrors other) {
    for (int i = 0; i < information.length; i++) {
      Dense.addScaled(1, other.information[i], information[i]);
    }
    Dense.addScaled(1, other.informationVector, informationVector);
    sumOfSingles += other.sumOfSingles;
  }

  /** The joint log evidence, less the sum of the single ones. It works in place, so ask once. */
  double logGain() {
    return integrate(information, informationVector, 0) - sumOfSingles;
  }
}
