package io.fleetcal.calibration.standards;

import io.fleetcal.calibration.standards.Certificate.Source;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * The joint distribution of all certificates' errors: as certified, or as a fleet has learnt it.
 */
public final class SourceErrors implements Serializable {
  private static final long serialVersionUID = 1L;

  private final LatentPosterior latents;
  private final List<Source> sources = new ArrayList<>();
  private final List<String> keys = new ArrayList<>();
  private final Map<String, Integer> places = new HashMap<>();

  /** For each source: its label's latent error, and its own. */
  private final List<int[]> latentsOf = new ArrayList<>();

  private final Map<Integer, List<Integer>> blocks = new HashMap<>();

  public SourceErrors(Standards standards, LatentPosterior latents) {
    this.latents = latents;
    for (int place = 0; place < standards.certificates().size(); place++) {
      for (Source source : standards.certificates().get(place).sources()) {
        int index = sources.size();
        sources.add(source);
        keys.add(standards.key(place, source.term()));
        places.put(keys.get(index), index);
        latentsOf.add(
            new int[] {
              standards.latent(place, Certificate.TRACEABLE),
              standards.latent(place, source.ownLatent())
            });
        blocks.computeIfAbsent(block(index), block -> new ArrayList<>()).add(index);
      }
    }
  }

  private int block(int source) {
    return latents.block(latentsOf.get(source)[loading(source, 0) > 0 ? 0 : 1]);
  }

  private double loading(int source, int which) {
    Source its = sources.get(source);
    return its.loading(which == 0 ? Certificate.TRACEABLE : its.ownLatent());
  }

  /** A source is its place in this list. */
  public List<Source> sources() {
    return sources;
  }

  public String key(int source) {
    return keys.get(source);
  }

  public int place(String key) {
    return Objects.requireNonNull(places.get(key));
  }

  /** The sources that may covary with this one, itself among them. */
  public List<Integer> relatives(int source) {
    return Objects.requireNonNull(blocks.get(block(source)));
  }

  public double estimate(int source) {
    int[] its = latentsOf.get(source);
    return loading(source, 0) * latents.mean(its[0]) + loading(source, 1) * latents.mean(its[1]);
  }

  public double u(int source) {
    return latents.isEmpty()
        ? sources.get(source).certifiedU()
        : Math.sqrt(covariance(source, source));
  }

  /** The same bits in either order. */
  public double covariance(int first, int second) {
    int a = Math.min(first, second);
    int b = Math.max(first, second);
    double sum = 0;
    for (int i = 0; i < 2; i++) {
      for (int j = 0; j < 2; j++) {
        double both = loading(a, i) * loading(b, j);
        sum += both == 0 ? 0 : both * latents.covariance(latentsOf.get(a)[i], latentsOf.get(b)[j]);
      }
    }
    return sum;
  }
}
