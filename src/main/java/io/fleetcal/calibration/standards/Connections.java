package io.fleetcal.calibration.standards;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Which latent errors are connected through instruments that depend on them: a mergeable
 * union-find.
 */
public final class Connections implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Map<Integer, Integer> parents = new HashMap<>();

  public void accept(int[] latents) {
    for (int latent : latents) {
      join(latents[0], latent);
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

  private int root(int latent) {
    int node = latent;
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
    for (int latent : new TreeSet<>(parents.keySet())) {
      byRoot.computeIfAbsent(root(latent), root -> new ArrayList<>()).add(latent);
    }
    return byRoot.values().stream()
        .map(latents -> latents.stream().mapToInt(Integer::intValue).toArray())
        .toList();
  }
}
