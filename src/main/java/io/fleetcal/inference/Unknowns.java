package io.fleetcal.inference;

import io.fleetcal.InputException;
import io.fleetcal.distribution.Copula;
import io.fleetcal.distribution.Correlations;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.propagation.CorrelationMiss;
import io.fleetcal.propagation.Measurement;
import io.fleetcal.propagation.Model;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** The inputs of a group of rows as one list, in which a shared input stands once. */
final class Unknowns {
  private final Model model;
  private final List<Measurement> rows;
  private final boolean isFirstOrder;
  private final Map<String, Unknown> all = new LinkedHashMap<>();
  private final List<Paired> sets = new ArrayList<>();
  private final Map<Integer, CorrelationMiss> misses = new HashMap<>();

  /**
   * One input.
   *
   * @param loadings of its normal score on independent sources, each named after an unknown; empty
   *     unless it is correlated
   */
  record Unknown(String name, Quantity quantity, Map<String, Double> loadings)
      implements Serializable {}

  @SuppressWarnings(
      "ArrayRecordComponent") // Carries a matrix; identity() compares it by its elements.
  private record Paired(List<String> names, double[][] correlation) {}

  /** To first order, every prior is normal with the GUM's u, or else flat without bounds. */
  enum Priors {
    AS_STATED,
    FIRST_ORDER
  }

  Unknowns(Model model, List<Measurement> rows, Priors priors) {
    this.model = model;
    this.rows = rows;
    this.isFirstOrder = priors == Priors.FIRST_ORDER;
    for (int row = 0; row < rows.size(); row++) {
      addRow(row);
    }
  }

  static String name(Model model, List<Measurement> rows, int row, int input) {
    String name = model.names().get(input);
    return rows.size() == 1 || model.inputs().get(input).isShared()
        ? name
        : name + " of row " + (row + 1) + " (" + rows.get(row).id() + ")";
  }

  private void addRow(int row) {
    List<Quantity> stated = rows.get(row).inputs();
    double[][] correlation = rows.get(row).correlation();
    int n = stated.size();
    List<String> names = IntStream.range(0, n).mapToObj(i -> name(model, rows, row, i)).toList();
    for (int[] set : model.paired()) {
      separate(set, names, stated, correlation);
    }
    List<Quantity> quantities =
        stated.stream().map(q -> isFirstOrder && !q.isFlat() ? q.toFirstOrder() : q).toList();
    boolean[] isShared = new boolean[n];
    boolean[] isCorrelated = new boolean[n];
    for (int i = 0; i < n; i++) {
      isShared[i] = model.inputs().get(i).isShared();
      isCorrelated[i] = Correlations.isCorrelated(correlation[i]);
      if (isCorrelated[i] && stated.get(i).isFlat()) {
        throw new InputException(
            "'" + names.get(i) + "' has a flat prior, so it cannot be correlated. Give it a `u`.");
      }
    }
    Copula.Scores scores = Copula.scores(quantities, correlation, names);
    Optional.ofNullable(scores.miss())
        .ifPresent(cause -> misses.put(row, new CorrelationMiss(cause, scores.excess())));
    double[][] factor = Correlations.factor(scores.matrix(), isShared);
    for (int i = 0; i < n; i++) {
      Map<String, Double> loadings = new TreeMap<>();
      for (int j = 0; j < n && isCorrelated[i] && !stated.get(i).isExact(); j++) {
        if (factor[i][j] != 0) {
          loadings.put(names.get(j), factor[i][j]);
        }
      }
      all.putIfAbsent(names.get(i), new Unknown(names.get(i), quantities.get(i), loadings));
    }
  }

  /** Takes a paired set out of the correlations or, to first order, dilutes it by components. */
  private void separate(
      int[] set, List<String> names, List<Quantity> inputs, double[][] correlation) {
    double[][] own = new double[set.length][set.length];
    for (int a = 0; a < set.length; a++) {
      for (int b = 0; b < set.length; b++) {
        own[a][b] = correlation[set[a]][set[b]];
        if (a != b) {
          correlation[set[a]][set[b]] *=
              isFirstOrder
                  ? inputs.get(set[a]).ownFraction() * inputs.get(set[b]).ownFraction()
                  : 0;
        }
      }
    }
    if (!isFirstOrder && !all.containsKey(names.get(set[0]))) {
      model.checkPairedReadings(set, inputs);
      sets.add(new Paired(Arrays.stream(set).mapToObj(names::get).toList(), own));
    }
  }

  /** By row. */
  Map<Integer, CorrelationMiss> misses() {
    return misses;
  }

  Unknown get(String name) {
    return Objects.requireNonNull(all.get(name), name);
  }

  /** The order of the moments that the prior lacks. */
  double tailOrder(String name) {
    Quantity quantity = get(name).quantity;
    double order = quantity.isFlat() ? 0 : quantity.tailOrder();
    for (Paired set : sets) {
      if (set.names.contains(name)) {
        order = Math.min(order, quantity.pairedDof(set.names.size()));
      }
    }
    return order;
  }

  /** The sets of unknowns that neither the priors nor these ties connect with each other. */
  List<List<String>> independentSets(List<Set<String>> ties) {
    Map<String, Set<String>> owners = new HashMap<>();
    List<Set<String>> links = new ArrayList<>(ties);
    sets.forEach(set -> links.add(new HashSet<>(set.names)));
    for (Unknown unknown : all.values()) {
      Set<String> link = new HashSet<>(unknown.loadings.keySet());
      link.add(unknown.name);
      links.add(link);
    }
    for (Set<String> link : links) {
      Set<String> merged = new HashSet<>(link);
      link.forEach(name -> merged.addAll(owners.getOrDefault(name, Set.of())));
      merged.forEach(name -> owners.put(name, merged));
    }
    Map<Set<String>, List<String>> ordered = new LinkedHashMap<>();
    for (String name : all.keySet()) {
      ordered.computeIfAbsent(owners.get(name), k -> new ArrayList<>()).add(name);
    }
    return List.copyOf(ordered.values());
  }

  /** The prior of one of the independent sets. */
  JointPrior prior(List<String> names) {
    JointPrior.Builder builder = new JointPrior.Builder();
    Set<String> left = new LinkedHashSet<>(names);
    for (Paired set : sets) {
      if (left.removeAll(set.names)) {
        builder.addPaired(set.names, quantities(set.names), set.correlation);
      }
    }
    List<String> correlated = new ArrayList<>();
    for (String name : left) {
      Quantity quantity = get(name).quantity;
      if (!get(name).loadings.isEmpty()) {
        correlated.add(name);
      } else if (isFirstOrder && quantity.isFlat()) {
        builder.add(name, JointPrior.flat(quantity.estimate()));
      } else {
        builder.add(name, quantity);
      }
    }
    if (!correlated.isEmpty()) {
      List<String> sources =
          correlated.stream().flatMap(n -> get(n).loadings.keySet().stream()).distinct().toList();
      double[][] factor = new double[correlated.size()][];
      for (int i = 0; i < factor.length; i++) {
        Map<String, Double> loadings = get(correlated.get(i)).loadings;
        factor[i] = sources.stream().mapToDouble(s -> loadings.getOrDefault(s, 0.0)).toArray();
      }
      builder.addScored(correlated, quantities(correlated), factor);
    }
    return builder.build();
  }

  /** Equal for sets whose priors are equal. */
  List<Object> identity(List<String> names) {
    List<Object> identity = new ArrayList<>(names.stream().map(this::get).toList());
    sets.stream()
        .filter(set -> names.contains(set.names.get(0)))
        .forEach(set -> identity.add(Arrays.deepToString(set.correlation)));
    return identity;
  }

  private List<Quantity> quantities(List<String> names) {
    return names.stream().map(name -> get(name).quantity).toList();
  }
}
