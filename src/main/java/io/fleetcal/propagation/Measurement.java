package io.fleetcal.propagation;

import io.fleetcal.conformity.Limits;
import io.fleetcal.distribution.Columns;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A model's numbers in one row. It can be serialised if the row can.
 *
 * @param group null for a row that stands alone
 * @param variables the inputs' estimates, then the columns of the equations
 * @param limits those of each output
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a vector, and is never compared.
public record Measurement(
    String id,
    @Nullable String group,
    Columns row,
    List<Quantity> inputs,
    double[] variables,
    Dependence dependence,
    List<Limits> limits)
    implements Serializable {

  /** The correlations of all the inputs, as stated or as their paired readings show them. */
  public double[][] correlation() {
    double[][] matrix = Dense.identity(inputs.size());
    int[] members = dependence.members();
    for (int a = 0; a < members.length; a++) {
      for (int b = 0; b < members.length; b++) {
        matrix[members[a]][members[b]] = dependence.matrix()[a][b];
      }
    }

    return matrix;
  }

  /**
   * This row with jointly normal inputs in place of its own, as a first-order posterior has them.
   *
   * @param loadings {@code loadings[input][source]}, on independent sources of unit variance that
   *     are the same in all rows of the group
   * @param kept the independent inputs that did not move, and so keep their shape, parts and dof
   * @param noises those that were estimated, which give the other inputs finite dof
   */
  public Measurement asNormal(
      double[] estimates, double[][] loadings, boolean[] kept, List<EstimatedNoise> noises) {
    int n = inputs.size();
    int sources = n == 0 ? 0 : loadings[0].length;
    Quantity[] normals = new Quantity[n];
    double[] moved = variables.clone();
    double[][] factor = new double[n][sources];
    for (int i = 0; i < n; i++) {
      double u = Gum.norm(loadings[i]);

      moved[i] = estimates[i];
      Vectors.divide(loadings[i], u == 0 ? 1 : u, factor[i], sources);
      normals[i] =
          kept[i]
              ? inputs.get(i)
              : Quantity.student(estimates[i], u, EffectiveDof.of(noises, factor[i]));
    }
    double[][] matrix = new double[n][];
    Arrays.setAll(matrix, i -> Dense.times(factor, factor[i]));
    boolean[] isCommon = new boolean[sources];
    Arrays.fill(isCommon, true);
    Dependence joint =
        new Dependence(
            IntStream.range(0, n).toArray(), matrix, factor, isCommon, List.of(), noises);
    return new Measurement(id, group, row, List.of(normals), moved, joint, limits);
  }
}
