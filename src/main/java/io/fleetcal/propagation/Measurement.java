package io.fleetcal.propagation;

import io.fleetcal.conformity.Limits;
import io.fleetcal.distribution.Columns;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.numeric.Vectors;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A model's numbers in one row. It can be serialised if the row can. */
public final class Measurement implements Serializable {
  private static final long serialVersionUID = 1L;

  private final String id;
  private final @Nullable String group;
  private final Columns row;
  final Quantity[] quantities;

  /** The inputs' estimates, then the columns of the equations. */
  final double[] variables;

  final Dependence dependence;

  /** Each output's lower and upper limit. */
  final Limits[] limits;

  Measurement(
      String id,
      @Nullable String group,
      Columns row,
      Quantity[] quantities,
      double[] variables,
      Dependence dependence,
      Limits[] limits) {
    this.id = id;
    this.group = group;
    this.row = row;
    this.quantities = quantities;
    this.variables = variables;
    this.dependence = dependence;
    this.limits = limits;
  }

  public String id() {
    return id;
  }

  /** Null for a row that stands alone. */
  public @Nullable String group() {
    return group;
  }

  public Columns row() {
    return row;
  }

  public List<Quantity> inputs() {
    return List.of(quantities);
  }

  /** The correlations of all the inputs, as stated or as their paired readings show them. */
  public double[][] correlation() {
    double[][] matrix = new double[quantities.length][quantities.length];
    int[] members = dependence.members();
    for (int a = 0; a < members.length; a++) {
      for (int b = 0; b < members.length; b++) {
        matrix[members[a]][members[b]] = dependence.matrix()[a][b];
      }
    }
    for (int i = 0; i < matrix.length; i++) {
      matrix[i][i] = 1;
    }
    return matrix;
  }

  /**
   * This row with jointly normal inputs in place of its own, as a first-order posterior has them.
   *
   * @param loadings {@code loadings[input][source]}, on independent sources of unit variance that
   *     are the same in all rows of the group
   * @param kept the independent inputs that did not move, and so keep their shape, parts and dof
   */
  public Measurement asNormal(double[] estimates, double[][] loadings, boolean[] kept) {
    int n = quantities.length;
    int sources = n == 0 ? 0 : loadings[0].length;
    Quantity[] normals = new Quantity[n];
    double[] moved = variables.clone();
    double[][] factor = new double[n][sources];
    for (int i = 0; i < n; i++) {
      double u = Gum.norm(loadings[i]);
      normals[i] = kept[i] ? quantities[i] : Quantity.normal(estimates[i], u);
      moved[i] = estimates[i];
      Vectors.divide(loadings[i], u == 0 ? 1 : u, factor[i], sources);
    }
    double[][] matrix = new double[n][n];
    for (int a = 0; a < n; a++) {
      for (int b = 0; b < n; b++) {
        matrix[a][b] = Vectors.dot(factor[a], factor[b]);
      }
    }
    boolean[] isCommon = new boolean[sources];
    Arrays.fill(isCommon, true);
    Dependence joint =
        new Dependence(IntStream.range(0, n).toArray(), matrix, factor, isCommon, List.of());
    return new Measurement(id, group, row, normals, moved, joint, limits);
  }
}
