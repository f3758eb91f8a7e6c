package io.fleetcal.calibration.standards;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;

/** Which causes are connected through instruments that met them: a mergeable union-find. */
public final class Connections implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Map<Integer, Integer> parents = new HashMap<>();

  public void accept(int[] causes) {
    for (int cause : causes) {
      join(causes[0], cause);
    }
  }

  public Connections combine(Connections other) {
    other.parents.forEach(this::join);
    return this;
  }

  private void join(int a, int b) {
    int first = root(a);
    int second = root(b);
    parents.put(Math.max(first, second), Math.min(first, second));
  }

  private int root(int cause) {
    int node = cause;
    for (int parent = parents.computeIfAbsent(node, self -> self); parent != node; ) {
      int above = parents.getOrDefault(parent, parent);
      parents.put(node, above);
      node = parent;
      parent = above;
    }
    return node;
  }

  /** The connected sets, each sorted, in an order that depends on nothing else. */
  List<int[]> components() {
    Map<Integer, List<Integer>> byRoot = new TreeMap<>();
    for (int cause : new TreeSet<>(parents.keySet())) {
      byRoot.computeIfAbsent(root(cause), root -> new ArrayList<>()).add(cause);
    }
    return byRoot.values().stream()
        .map(causes -> causes.stream().mapToInt(Integer::intValue).toArray())
        .toList();
  }
}
