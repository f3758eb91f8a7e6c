package io.fleetcal.job.recalibrate;

import io.fleetcal.calibration.Connections;
import io.fleetcal.calibration.Rejection;
import java.io.Serializable;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What tasks count for the driver. Its size depends on the certificates, not on the fleet. */
final class Tally implements Serializable {
  private static final long serialVersionUID = 1L;

  /** What the summary tells of. One instrument may be under several. */
  enum Heading {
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

  final Map<Heading, Roll> rolls = new EnumMap<>(Heading.class);
  final Map<Cause, Long> causes = new EnumMap<>(Cause.class);

  /** By reason, over all nights. */
  final Map<String, Long> rejected = new TreeMap<>();

  /** For a certificate's place: the instruments that met it, and the conflicts. */
  final Map<Integer, long[]> certificates = new HashMap<>();

  final Connections connections = new Connections();
  long instruments;
  long fine;
  long records;
  long otherRows;
  long deferred;

  /** Instruments that a fleet's solution may make it worth linearising again. */
  long bent;

  /** Whether a changed certificate replayed an instrument that learns with the fleet. */
  boolean hasNewCertificate;

  /** The earliest run whose logs some instrument's history needs. */
  @Nullable String since;

  Roll roll(Heading heading) {
    return rolls.computeIfAbsent(heading, each -> new Roll());
  }

  long count(Cause cause) {
    return causes.getOrDefault(cause, 0L);
  }

  void reject(String reason, long count) {
    rejected.merge(reason, count, Long::sum);
  }

  void meet(int certificate, long instrumentCount, long conflicts) {
    long[] counts = certificates.computeIfAbsent(certificate, place -> new long[2]);
    counts[0] += instrumentCount;
    counts[1] += conflicts;
  }

  void needLogsSince(@Nullable String run) {
    since = since == null || (run != null && run.compareTo(since) < 0) ? run : since;
  }

  long inputRows() {
    return records + deferred + otherRows;
  }

  /** Those that count toward {@code max_rejected}. */
  long rejectedRows() {
    return rejected.entrySet().stream()
        .filter(each -> Rejection.counts(each.getKey()))
        .mapToLong(Map.Entry::getValue)
        .sum();
  }

  void combine(Tally other) {
    other.rolls.forEach((heading, roll) -> roll(heading).combine(roll));
    other.causes.forEach((cause, count) -> causes.merge(cause, count, Long::sum));
    other.rejected.forEach(this::reject);
    other.certificates.forEach((place, counts) -> meet(place, counts[0], counts[1]));
    connections.combine(other.connections);
    instruments += other.instruments;
    fine += other.fine;
    records += other.records;
    otherRows += other.otherRows;
    deferred += other.deferred;
    bent += other.bent;
    hasNewCertificate |= other.hasNewCertificate;
    needLogsSince(other.since);
  }
}
