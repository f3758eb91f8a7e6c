package io.fleetcal.propagation;

import io.fleetcal.InputException;
import io.fleetcal.distribution.Columns;
import io.fleetcal.distribution.Correlations;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.distribution.Readings;
import io.fleetcal.numeric.Vectors;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * How the inputs of one row depend on each other and on the other rows. Each of the members is a
 * weighted sum of independent sources of unit variance; every other input is a source by itself.
 *
 * @param members places among the inputs, in rising order
 * @param matrix the members' correlations; for paired inputs, those of their readings
 * @param factor {@code factor[member][source]}, whose product with its transpose is the correlation
 *     of the whole inputs, components included
 * @param isCommon for each source, whether it is the same in all rows of the group
 * @param sets the paired sets, as places among the inputs
 * @param noises those that a fit estimated from its residuals
 */
@SuppressWarnings("ArrayRecordComponent") // Carries matrices, and is never compared.
record Dependence(
    int[] members,
    double[][] matrix,
    double[][] factor,
    boolean[] isCommon,
    List<int[]> sets,
    List<EstimatedNoise> noises)
    implements Serializable {

  static Dependence of(Model model, Quantity[] quantities, Columns row) {
    int[] members = model.members();
    List<String> names = Arrays.stream(members).mapToObj(model.names()::get).toList();
    double[][] matrix = model.correlations().matrix(names, row);
    double[][] whole = Arrays.stream(matrix).map(double[]::clone).toArray(double[][]::new);
    for (int[] set : model.paired()) {
      double[][] readings = readings(model, set, row);
      for (int i = 0; i < set.length; i++) {
        for (int j = 0; j < set.length; j++) {
          int a = Arrays.binarySearch(members, set[i]);
          int b = Arrays.binarySearch(members, set[j]);
          if (a != b) {
            matrix[a][b] = Readings.correlation(readings[Math.min(i, j)], readings[Math.max(i, j)]);
            whole[a][b] =
                matrix[a][b]
                    * (quantities[set[i]].ownFraction() * quantities[set[j]].ownFraction());
          }
        }
      }
    }
    // Shared inputs go first, so that they owe nothing to the sources of one row.
    boolean[] isShared = new boolean[members.length];
    for (int i = 0; i < members.length; i++) {
      isShared[i] = model.isShared(members[i]);
    }
    return new Dependence(
        members, matrix, Correlations.factor(whole, isShared), isShared, model.paired(), List.of());
  }

  private static double[][] readings(Model model, int[] set, Columns row) {
    double[][] readings = new double[set.length][];
    for (int i = 0; i < set.length; i++) {
      readings[i] = model.spec(set[i]).list("readings").orElseThrow().resolve(row, "readings");
      if (readings[i].length != readings[0].length) {
        throw new InputException(
            "`paired` inputs need equally many readings, but '%s' has %s and '%s' has %s."
                .formatted(
                    model.names().get(set[0]),
                    readings[0].length,
                    model.names().get(set[i]),
                    readings[i].length));
      }
    }
    return readings;
  }

  /** The input's place among the members, or a negative number. */
  int member(int input) {
    return Arrays.binarySearch(members, input);
  }

  /** The paired set that holds the input, or -1. */
  int set(int input) {
    for (int set = 0; set < sets.size(); set++) {
      for (int member : sets.get(set)) {
        if (member == input) {
          return set;
        }
      }
    }
    return -1;
  }

  /**
   * The sets of members that are connected by correlations and have one finite dof, as places among
   * the inputs. They are taken to come from one sample. An input with components is in none.
   */
  List<int[]> setsOfEqualDof(List<Quantity> inputs) {
    List<int[]> found = new ArrayList<>();
    boolean[] isSeen = new boolean[members.length];
    for (int first = 0; first < members.length; first++) {
      double dof = inputs.get(members[first]).soleDof();
      if (isSeen[first]
          || Double.isInfinite(dof)
          || set(members[first]) >= 0
          || !noises.isEmpty()) {
        continue;
      }
      List<Integer> connected = new ArrayList<>(List.of(first));
      isSeen[first] = true;
      for (int next = 0; next < connected.size(); next++) {
        for (int m = 0; m < members.length; m++) {
          if (!isSeen[m]
              && matrix[connected.get(next)][m] != 0
              && inputs.get(members[m]).soleDof() == dof) {
            isSeen[m] = true;
            connected.add(m);
          }
        }
      }
      if (connected.size() > 1) {
        found.add(connected.stream().mapToInt(m -> members[m]).sorted().toArray());
      }
    }
    return found;
  }

  /**
   * All the inputs, in groups that are independent of each other: an input is in one group with
   * those that it is correlated or paired with.
   */
  List<int[]> independentGroups(int inputs) {
    int[] first = IntStream.range(0, inputs).toArray();
    for (int a = 0; a < members.length; a++) {
      int set = set(members[a]);
      for (int b = 0; b < a; b++) {
        int kept = Math.min(first[members[a]], first[members[b]]);
        int merged = Math.max(first[members[a]], first[members[b]]);
        if (kept != merged && (matrix[a][b] != 0 || (set >= 0 && set == set(members[b])))) {
          Arrays.setAll(first, i -> first[i] == merged ? kept : first[i]);
        }
      }
    }
    return IntStream.range(0, inputs)
        .filter(i -> first[i] == i)
        .mapToObj(i -> IntStream.range(i, inputs).filter(other -> first[other] == i).toArray())
        .toList();
  }

  /** Whether no member of the set is correlated with an input outside it. */
  boolean isClosed(int[] set) {
    for (int input : set) {
      for (int m = 0; m < members.length; m++) {
        if (matrix[member(input)][m] != 0 && Arrays.binarySearch(set, members[m]) < 0) {
          return false;
        }
      }
    }
    return true;
  }

  /** Half of each covariance term that an input takes part in, given its cᵢuᵢ and the loadings. */
  double covaried(int input, double term, double[] loadings) {
    int member = member(input);
    return member < 0 ? 0 : term * (Vectors.dot(factor[member], loadings) - term);
  }

  /** Whether the input owes some of its u to one of the {@link #noises}. */
  boolean isFitted(int input) {
    return !noises.isEmpty()
        && noises.stream().anyMatch(noise -> noise.share(factor[member(input)]) > 0);
  }

  /** Each input's cᵢuᵢ as loadings: on the sources of the members, then on each other input. */
  double[] loadings(double[] terms) {
    int sources = isCommon.length;
    double[] loadings = new double[sources + terms.length];
    System.arraycopy(terms, 0, loadings, sources, terms.length);
    for (int m = 0; m < members.length; m++) {
      loadings[sources + members[m]] = 0;
      Vectors.addScaled(terms[members[m]], factor[m], loadings, sources);
    }
    return loadings;
  }
}
