package io.fleetcal.inference;

import io.fleetcal.InputException;
import io.fleetcal.distribution.Columns;
import io.fleetcal.distribution.Copula;
import io.fleetcal.distribution.Correlations;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.distribution.QuantitySpec;
import io.fleetcal.inference.sampling.CoordinateKind;
import io.fleetcal.numeric.Gaussian;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Quantities as functions of independent, unbounded coordinates. Each quantity is a sum of terms,
 * and each term a function of one linear combination of coordinates. That takes in bounds, any
 * shape, components, and correlations that may be singular.
 *
 * @param names the quantities, in the order in which they were added
 * @param starts by coordinate, the scores at which the user starts the search
 */
public record JointPrior(
    List<String> names,
    List<Term> terms,
    List<Coordinate> coordinates,
    List<StudentBlock> blocks,
    Map<Integer, Double> starts)
    implements Serializable {

  /** A start on a bound would have an infinite score. */
  private static final double END_MARGIN = 1e-15;

  /** One elementary input of a quantity. */
  @SuppressWarnings("ArrayRecordComponent") // Carries a sparse vector; never compared.
  record Term(int quantity, Link link, int[] coordinates, double[] loadings)
      implements Serializable {
    double score(double[] point) {
      double score = 0;
      for (int i = 0; i < coordinates.length; i++) {
        score += loadings[i] * point[coordinates[i]];
      }
      return score;
    }
  }

  /** A coordinate is standard normal, unless it has no proper prior or is in a block. */
  record Coordinate(String name, CoordinateKind kind) implements Serializable {}

  /** Coordinates that share one standard multivariate t. */
  record StudentBlock(int from, int to, double dof) implements Serializable {}

  /** Quantities with stated Pearson correlations, joined by a Gaussian copula that meets them. */
  public static JointPrior of(List<String> names, List<Quantity> quantities, double[][] stated) {
    Copula.Scores scores = Copula.scores(quantities, stated, names);
    if (scores.miss() != null) {
      throw new InputException(scores.miss() + ". Weaken them, or use `method: gum`.");
    }
    double[][] factor = Correlations.factor(scores.matrix(), new boolean[stated.length]);
    int[] members =
        IntStream.range(0, stated.length)
            .filter(i -> !quantities.get(i).isExact() && Correlations.isCorrelated(stated[i]))
            .toArray();
    int[] sources =
        IntStream.range(0, stated.length)
            .filter(j -> Arrays.stream(members).anyMatch(i -> factor[i][j] != 0))
            .toArray();
    Builder builder = new Builder();
    for (int j : sources) {
      builder.coordinates.add(new Coordinate(names.get(j), CoordinateKind.NORMAL));
    }
    for (int i = 0; i < stated.length; i++) {
      double[] row = factor[i];
      if (Arrays.binarySearch(members, i) < 0) {
        builder.add(names.get(i), quantities.get(i));
      } else {
        double[] loadings = Arrays.stream(sources).mapToDouble(j -> row[j]).toArray();
        builder.addScore(names.get(i), quantities.get(i), 0, loadings);
      }
    }
    return builder.build();
  }

  /** No knowledge of a location; the search for it starts here. */
  public static Quantity flat(double start) {
    return QuantitySpec.builder().dist("flat").number("value", start).build().resolve(Columns.NONE);
  }

  public int dimension() {
    return coordinates.size();
  }

  public boolean isProper() {
    return coordinates.stream().allMatch(coordinate -> coordinate.kind.isProper());
  }

  boolean isInBlock(int coordinate) {
    return blocks.stream().anyMatch(block -> coordinate >= block.from && coordinate < block.to);
  }

  /** The quantities' values at a point. */
  public void values(double[] point, double[] values) {
    Arrays.fill(values, 0, names.size(), 0);
    // Components come before the term that holds the value, which may dwarf them.
    for (int t = terms.size() - 1; t >= 0; t--) {
      Term term = terms.get(t);
      values[term.quantity] += term.link.value(term.score(point));
    }
  }

  /** How the quantities change, to first order, along a step from a point. */
  double[] change(double[] point, double[] step) {
    double[] change = new double[names.size()];
    for (Term term : terms) {
      double score = term.score(point);
      change[term.quantity] += term.link.slope(score, term.link.value(score)) * term.score(step);
    }
    return change;
  }

  /** Collects quantities. */
  static final class Builder {
    private final List<String> names = new ArrayList<>();
    private final List<Term> terms = new ArrayList<>();
    private final List<Coordinate> coordinates = new ArrayList<>();
    private final List<StudentBlock> blocks = new ArrayList<>();
    private final Map<Integer, Double> starts = new TreeMap<>();

    /** A quantity that is independent of all others. */
    void add(String name, Quantity quantity) {
      int index = name(name);
      if (quantity.hasDistribution()) {
        Link link = Link.of(quantity.distribution(), quantity.estimate());
        if (link instanceof Link.Linear flat && flat.kind() == CoordinateKind.FLAT) {
          starts.put(coordinates.size(), quantity.estimate() / flat.scale());
        } else if (!Double.isNaN(quantity.start()) && !quantity.isExact()) {
          double below = quantity.distribution().cdf(quantity.start());
          starts.put(
              coordinates.size(),
              Gaussian.quantile(Math.max(END_MARGIN, Math.min(1 - END_MARGIN, below))));
        }
        alone(index, link);
      } else {
        quantity.parts().forEach(part -> alone(index, Link.of(part.distribution(), 0)));
      }
    }

    /** Quantities whose normal scores are a factor times independent coordinates. */
    void addScored(List<String> group, List<Quantity> quantities, double[][] factor) {
      int from = addCoordinates(group, factor);
      for (int i = 0; i < group.size(); i++) {
        addScore(group.get(i), quantities.get(i), from, factor[i]);
      }
    }

    private void addScore(String name, Quantity quantity, int from, double[] row) {
      int index = name(name);
      if (quantity.hasDistribution()) {
        term(index, Link.of(quantity.distribution(), 0), loadings(from, row, 1));
      } else {
        addComponents(index, quantity, from, row);
      }
    }

    /** Components stay independent, with scores whose weighted sum is the quantity's own. */
    private void addComponents(int index, Quantity quantity, int from, double[] row) {
      double[] weights = Copula.weights(quantity);
      int own = coordinates.size();
      for (int p = 0; p < weights.length; p++) {
        coordinates.add(new Coordinate(names.get(index), CoordinateKind.NORMAL));
      }
      for (int p = 0; p < weights.length; p++) {
        Map<Integer, Double> loadings = loadings(from, row, weights[p]);
        loadings.putAll(loadings(own, weights, -weights[p]));
        loadings.merge(own + p, 1.0, Double::sum);
        term(index, Link.of(quantity.parts().get(p).distribution(), 0), loadings);
      }
    }

    /** Quantities whose readings were taken together: a multivariate t (JCGM 102 5.3.2). */
    void addPaired(List<String> group, List<Quantity> quantities, double[][] correlation) {
      double dof = quantities.get(0).pairedDof(group.size());
      double[][] factor = Correlations.factor(correlation);
      int from = addCoordinates(group, factor);
      blocks.add(new StudentBlock(from, coordinates.size(), dof));
      for (int i = 0; i < group.size(); i++) {
        int index = name(group.get(i));
        List<Quantity.Part> parts = quantities.get(i).parts();
        double scale = parts.get(0).u() * Math.sqrt(parts.get(0).dof() / dof);
        Link link = new Link.Linear(quantities.get(i).estimate(), scale, CoordinateKind.NORMAL);
        term(index, link, loadings(from, factor[i], 1));
        parts.stream().skip(1).forEach(part -> alone(index, Link.of(part.distribution(), 0)));
      }
    }

    JointPrior build() {
      return new JointPrior(
          List.copyOf(names),
          List.copyOf(terms),
          List.copyOf(coordinates),
          List.copyOf(blocks),
          Map.copyOf(starts));
    }

    private int name(String name) {
      names.add(name);
      return names.size() - 1;
    }

    private void alone(int index, Link link) {
      if (link instanceof Link.Linear linear && linear.scale() == 0) {
        term(index, link, Map.of());
      } else {
        coordinates.add(new Coordinate(names.get(index), link.kind()));
        term(index, link, Map.of(coordinates.size() - 1, 1.0));
      }
    }

    private int addCoordinates(List<String> group, double[][] factor) {
      int from = coordinates.size();
      for (int j = 0; j < factor[0].length; j++) {
        int most = 0;
        for (int i = 0; i < factor.length; i++) {
          most = Math.abs(factor[i][j]) > Math.abs(factor[most][j]) ? i : most;
        }
        coordinates.add(new Coordinate(group.get(most), CoordinateKind.NORMAL));
      }
      return from;
    }

    private static Map<Integer, Double> loadings(int from, double[] row, double scale) {
      Map<Integer, Double> loadings = new TreeMap<>();
      for (int j = 0; j < row.length; j++) {
        if (row[j] != 0) {
          loadings.put(from + j, scale * row[j]);
        }
      }
      return loadings;
    }

    private void term(int index, Link link, Map<Integer, Double> loadings) {
      int[] used = loadings.keySet().stream().mapToInt(Integer::intValue).toArray();
      double[] values = loadings.values().stream().mapToDouble(Double::doubleValue).toArray();
      terms.add(new Term(index, link, used, values));
      for (int i = 0; i < used.length && link.kind() == CoordinateKind.CURVED; i++) {
        coordinates.set(
            used[i], new Coordinate(coordinates.get(used[i]).name, CoordinateKind.CURVED));
      }
    }
  }
}
