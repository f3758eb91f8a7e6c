package io.fleetcal.distribution;

import io.fleetcal.InputException;
import io.fleetcal.expression.Expression;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.linear.PivotedCholesky;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** The Pearson correlations that a user states; a coefficient may be an expression over columns. */
public record Correlations(List<Pair> pairs) implements Serializable {
  public static final Correlations NONE = new Correlations(List.of());

  /** One entry, {@code [a, b, r]}. */
  public record Pair(String a, String b, Expression r) implements Serializable {}

  /** Refuses a quantity paired with itself, and a pair stated twice. */
  public Correlations {
    pairs = List.copyOf(pairs);
    Set<Set<String>> seen = new HashSet<>();
    for (Pair pair : pairs) {
      if (pair.a.equals(pair.b)) {
        throw new InputException("'" + pair.a + "' is correlated with itself. Remove that entry.");
      }
      if (!seen.add(Set.of(pair.a, pair.b))) {
        throw new InputException(
            "the correlation of '" + pair.a + "' and '" + pair.b + "' is stated twice. Keep one.");
      }
    }
  }

  public boolean isEmpty() {
    return pairs.isEmpty();
  }

  /** The quantities named, in order of first appearance. */
  public Set<String> names() {
    Set<String> names = new LinkedHashSet<>();
    pairs.forEach(pair -> names.addAll(List.of(pair.a, pair.b)));
    return names;
  }

  public Set<String> columns() {
    Set<String> names = new LinkedHashSet<>();
    pairs.forEach(pair -> names.addAll(pair.r.names()));
    return names;
  }

  /**
   * The matrix over {@code names}, which include all of {@link #names}. One that is impossible is
   * refused, with the names of the quantities that make it so.
   */
  public double[][] matrix(List<String> names, Columns row) {
    double[][] matrix = Dense.identity(names.size());
    for (Pair pair : pairs) {
      double r = pair.r.evaluate(row::number);
      // A computed coefficient may pass 1 by rounding.
      if (!(Math.abs(r) <= 1 + 1e-14)) {
        throw new InputException(
            "the correlation of '%s' and '%s' is %s, and must be from -1 to 1."
                .formatted(pair.a, pair.b, Double.isNaN(r) ? "missing" : r));
      }
      int a = names.indexOf(pair.a);
      int b = names.indexOf(pair.b);
      matrix[a][b] = Math.max(-1, Math.min(1, r));
      matrix[b][a] = matrix[a][b];
    }
    if (pairs.size() > 1 && !PivotedCholesky.isPossible(matrix)) {
      throw new InputException(
          "the correlations among "
              + String.join(", ", culprits(matrix, names))
              + " are impossible: some combination of them would have a negative variance. Check"
              + " their signs and digits; a pair that is not stated counts as 0.");
    }
    return matrix;
  }

  /** F with F F' equal to a possible correlation matrix, and as many columns as its rank. */
  public static double[][] factor(double[][] matrix) {
    double[][] square = factor(matrix, new boolean[matrix.length]);
    int[] used = IntStream.range(0, matrix.length).filter(j -> square[j][j] != 0).toArray();
    return Arrays.stream(square)
        .map(row -> Arrays.stream(used).mapToDouble(j -> row[j]).toArray())
        .toArray(double[][]::new);
  }

  /**
   * A square F with F F' equal to the matrix. Column j is what quantity j adds to those before it,
   * and is zero if that is nothing. The leading quantities use only their own columns.
   */
  public static double[][] factor(double[][] matrix, boolean[] leading) {
    return new PivotedCholesky(matrix, leading).factor();
  }

  /** Names that are impossible together, none of which can be left out. */
  static List<String> culprits(double[][] matrix, List<String> names) {
    List<Integer> kept = new ArrayList<>(IntStream.range(0, matrix.length).boxed().toList());
    for (int run = Math.max(1, kept.size() / 2); run > 0; run /= 2) {
      for (int from = 0; from < kept.size(); ) {
        List<Integer> rest = new ArrayList<>(kept);
        rest.subList(from, Math.min(rest.size(), from + run)).clear();
        double[][] part =
            rest.stream()
                .map(i -> rest.stream().mapToDouble(j -> matrix[i][j]).toArray())
                .toArray(double[][]::new);
        if (PivotedCholesky.isPossible(part)) {
          from += run;
        } else {
          kept = rest;
        }
      }
    }
    return kept.stream().map(i -> "'" + names.get(i) + "'").toList();
  }

  /** Whether a row of a correlation matrix has anything off the diagonal. */
  public static boolean isCorrelated(double[] row) {
    return Arrays.stream(row).filter(r -> r != 0).count() > 1;
  }
}
