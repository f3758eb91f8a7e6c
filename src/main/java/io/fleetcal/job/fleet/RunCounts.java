package io.fleetcal.job.fleet;

import io.fleetcal.calibration.records.Rejection;
import io.fleetcal.calibration.standards.Connections;
import java.io.Serializable;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What tasks count for the driver. Its size depends on the certificates, not on the fleet. */
public final class RunCounts implements Serializable {
  private static final long serialVersionUID = 1L;

  /** What the summary tells of. One instrument may be under several. */
  public enum Heading {
    CONFLICT,
    OUT_OF_TOLERANCE,
    DUE,
    DUE_SOON,
    NO_RECORDS,
    UNDETERMINED,
    FAILED,
    NOT_GAUSSIAN,
    MOVED,
    LOST_CONFORMANCE,
    GAINED_CONFORMANCE
  }

  final Map<Heading, NamedCount> namedCounts = new EnumMap<>(Heading.class);
  final Map<ChangeReason, Long> causes = new EnumMap<>(ChangeReason.class);

  /** By reason, over all nights. */
  final Map<String, Long> rejected = new TreeMap<>();

  /** For a certificate's place: the instruments that met it, and the conflicts. */
  final Map<Integer, long[]> certificates = new HashMap<>();

  final Connections connections = new Connections();
  public long instruments;
  public long fine;
  public long records;
  public long otherRows;
  public long deferred;

  /** Instruments that a fleet's solution may make it worth linearising again. */
  public long nonlinear;

  /** Whether a changed certificate replayed an instrument that learns with the fleet. */
  public boolean hasNewCertificate;

  /** The earliest run whose logs some instrument's history needs. */
  public @Nullable String since;

  public NamedCount named(Heading heading) {
    return namedCounts.computeIfAbsent(heading, each -> new NamedCount());
  }

  public long count(ChangeReason cause) {
    return causes.getOrDefault(cause, 0L);
  }

  public void reject(String reason, long count) {
    rejected.merge(reason, count, Long::sum);
  }

  public void countUse(int certificate, long instrumentCount, long conflicts) {
    long[] counts = certificates.computeIfAbsent(certificate, place -> new long[2]);
    counts[0] += instrumentCount;
    counts[1] += conflicts;
  }

  public void needLogsSince(@Nullable String run) {
    since = since == null || (run != null && run.compareTo(since) < 0) ? run : since;
  }

  public long inputRows() {
    return records + deferred + otherRows;
  }

  /** Those that count toward {@code max_rejected}. */
  public long rejectedRows() {
    return rejected.entrySet().stream()
        .filter(each -> Rejection.counts(each.getKey()))
        .mapToLong(Map.Entry::getValue)
        .sum();
  }

  public void combine(RunCounts other) {
    other.namedCounts.forEach((heading, roll) -> named(heading).combine(roll));
    other.causes.forEach((cause, count) -> causes.merge(cause, count, Long::sum));
    other.rejected.forEach(this::reject);
    other.certificates.forEach((place, counts) -> countUse(place, counts[0], counts[1]));
    connections.combine(other.connections);
    instruments += other.instruments;
    fine += other.fine;
    records += other.records;
    otherRows += other.otherRows;
    deferred += other.deferred;
    nonlinear += other.nonlinear;
    hasNewCertificate |= other.hasNewCertificate;
    needLogsSince(other.since);
  }

  public Map<Integer, long[]> certificates() {
    return certificates;
  }

  public Map<ChangeReason, Long> causes() {
    return causes;
  }

  public Map<String, Long> rejected() {
    return rejected;
  }

  public Connections connections() {
    return connections;
  }
}
