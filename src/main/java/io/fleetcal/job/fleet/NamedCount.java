package io.fleetcal.job.fleet;

import java.io.Serializable;
import java.util.Comparator;
import java.util.TreeSet;

/** Counts instruments or their readings, and keeps the few most notable instruments to name. */
public final class NamedCount implements Serializable {
  private static final long serialVersionUID = 1L;

  /** So many ids fit on a line of the summary. */
  private static final int NAMED = 3;

  private record Entry(double rank, String label) implements Comparable<Entry>, Serializable {
    @Override
    public int compareTo(Entry other) {
      return Comparator.comparingDouble(Entry::rank)
          .thenComparing(Entry::label)
          .compare(this, other);
    }
  }

  private final TreeSet<Entry> first = new TreeSet<>();
  private long count;
  private boolean hasMore;

  /** The lowest ranks are named. */
  public void add(String label, double rank) {
    count++;
    keep(new Entry(rank, label));
  }

  private void keep(Entry entry) {
    first.add(entry);
    if (first.size() > NAMED) {
      first.pollLast();
      hasMore = true;
    }
  }

  public void combine(NamedCount other) {
    count += other.count;
    hasMore |= other.hasMore;
    other.first.forEach(this::keep);
  }

  public long count() {
    return count;
  }

  public String names() {
    return String.join(", ", first.stream().map(Entry::label).toList()) + (hasMore ? ", ..." : "");
  }
}
