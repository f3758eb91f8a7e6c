package io.fleetcal.inference;

import io.fleetcal.inference.Expectation.Constraint;
import io.fleetcal.propagation.Measurement;
import io.fleetcal.propagation.Model;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** What a row, or the rows of a group, state about their unknowns. */
record RowEvidence(
    Model model,
    List<Measurement> rows,
    List<ObservedReadings> data,
    List<Constraint> constraints) {
  /** The unknowns that each observation or constraint ties together. */
  List<Set<String>> ties() {
    List<Set<String>> ties = new ArrayList<>(constraintTies());
    data.forEach(observed -> ties.add(observed.unknowns()));
    return ties;
  }

  List<Set<String>> constraintTies() {
    return constraints.stream().map(constraint -> constraint.gap().names()).toList();
  }

  /** The independent sets, and an empty one if some observation has no unknown at all. */
  List<List<String>> sets(Unknowns unknowns) {
    List<List<String>> sets = new ArrayList<>(unknowns.independentSets(ties()));
    if (!dataOn(List.of()).isEmpty()) {
      sets.add(List.of());
    }
    return sets;
  }

  List<ObservedReadings> dataOn(List<String> set) {
    return data.stream().filter(observed -> concerns(observed.unknowns(), set)).toList();
  }

  List<Constraint> constraintsOn(List<String> set) {
    return constraints.stream().filter(c -> concerns(c.gap().names(), set)).toList();
  }

  private static boolean concerns(Set<String> names, List<String> set) {
    return set.isEmpty() ? names.isEmpty() : !Collections.disjoint(set, names);
  }

  /** The unknowns that only a noise uses. */
  Set<String> noiseNames() {
    Set<String> names = new HashSet<>();
    data.forEach(observed -> names.addAll(observed.unknowns()));
    data.forEach(observed -> names.removeAll(observed.equation().names()));
    return names;
  }

  /** Whether each noise is normal, and is either known or can be taken from the residuals alone. */
  boolean hasNormalNoise() {
    Set<String> flat = new HashSet<>();
    for (int row = 0; row < rows.size(); row++) {
      for (int input = 0; input < model.names().size(); input++) {
        if (rows.get(row).inputs().get(input).isFlat()) {
          flat.add(name(row, input));
        }
      }
    }
    Set<String> noises = noiseNames();
    return flat.containsAll(noises)
        && data.stream()
            .allMatch(
                d ->
                    d.errors().isEmpty()
                        && d.unknowns().stream()
                            .filter(noises::contains)
                            .allMatch(d::hasSdInProportionTo));
  }

  String name(int row, int input) {
    return Unknowns.name(model, rows, row, input);
  }

  /** Whether a row has an input in the set. The empty set goes with every row. */
  boolean touches(int row, List<String> set) {
    for (int input = 0; input < model.names().size(); input++) {
      if (set.contains(name(row, input))) {
        return true;
      }
    }
    return set.isEmpty();
  }
}
