package io.fleetcal.propagation;

import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import java.io.Serializable;
import java.util.Arrays;

/**
 * A noise whose sd was estimated from the residuals of a fit, and so has finite dof. It causes the
 * share l′Gl of the variance of a quantity with the loadings l, of unit length.
 *
 * @param from where the sources of its fit start among all the sources
 * @param gram G, the sum over its readings of aa′, where a is a fitted value's loadings over the sd
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a matrix, and is never compared.
public record EstimatedNoise(double dof, int from, double[][] gram) implements Serializable {
  double share(double[] loadings) {
    double[] own = Arrays.copyOfRange(loadings, from, from + gram.length);
    return Vectors.dot(own, Dense.times(gram, own));
  }
}
