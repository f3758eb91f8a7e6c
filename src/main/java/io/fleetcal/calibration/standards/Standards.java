package io.fleetcal.calibration.standards;

import io.fleetcal.calibration.standards.Certificate.Source;
import io.fleetcal.calibration.standards.Certificate.Term;
import io.fleetcal.numeric.random.StreamKeys;
import io.fleetcal.units.Times;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** All certificates, and which one a record uses. */
public final class Standards implements Serializable {
  private static final long serialVersionUID = 1L;

  /**
   * A stretch of one standard's time with one certificate, or with none.
   *
   * @param refusal why there is no certificate
   * @param hash differs whenever a record's result, or its reason for rejection, would
   */
  public record Period(
      long start, @Nullable Certificate certificate, @Nullable Refusal refusal, long hash)
      implements Serializable {

    Period(long start, @Nullable Certificate certificate, @Nullable Refusal refusal) {
      this(
          start,
          certificate,
          refusal,
          certificate == null ? StreamKeys.with(0, String.valueOf(refusal)) : certificate.hash());
    }
  }

  /** Why a record has no certificate. */
  public enum Refusal {
    UNKNOWN,
    NOT_VALID,
    REJECTED
  }

  /**
   * The validity of a certificate whose row was rejected. Records of that time are rejected too,
   * since falling back on an older certificate would give a wrong number in silence.
   */
  public record Gap(String standardId, long validFrom, long validTo) implements Serializable {}

  private record Claim(long from, long to, @Nullable Certificate certificate) {}

  private static final int TERMS = Term.values().length;
  private static final Period UNKNOWN = new Period(Times.NONE, null, Refusal.UNKNOWN);

  private final List<Certificate> certificates;
  private final List<Gap> gaps;
  private final Map<String, Period[]> periods = new HashMap<>();
  private final String[] keys;
  private final Map<String, Integer> labels = new HashMap<>();
  private final Map<String, Map<Long, Integer>> places = new HashMap<>();

  /** No two certificates may share both their standard and their start. */
  public Standards(List<Certificate> certificates, List<Gap> gaps) {
    this.certificates =
        certificates.stream()
            .sorted(
                Comparator.comparing(Certificate::standardId)
                    .thenComparingLong(Certificate::validFrom))
            .toList();
    this.gaps = List.copyOf(gaps);
    Map<String, List<Claim>> claims = new HashMap<>();
    keys = new String[certificates.size() * TERMS];
    int place = 0;
    for (Certificate each : this.certificates) {
      for (Source source : each.sources()) {
        keys[place * TERMS + source.term().ordinal()] = source.key();
      }
      if (each.sharedU() > 0) {
        labels.putIfAbsent(each.traceableTo(), place);
      }
      places
          .computeIfAbsent(each.standardId(), id -> new HashMap<>())
          .put(each.validFrom(), place++);
      claims
          .computeIfAbsent(each.standardId(), id -> new ArrayList<>())
          .add(new Claim(each.validFrom(), each.validTo(), each));
    }
    for (Gap gap : gaps) {
      claims
          .computeIfAbsent(gap.standardId(), id -> new ArrayList<>())
          .add(new Claim(gap.validFrom(), gap.validTo(), null));
    }
    claims.forEach((id, itsClaims) -> periods.put(id, timeline(itsClaims)));
  }

  private static Period[] timeline(List<Claim> claims) {
    claims.sort(Comparator.comparingLong(Claim::from));
    TreeSet<Long> edges = new TreeSet<>(List.of(Times.NONE));
    for (Claim claim : claims) {
      edges.add(claim.from());
      edges.add(claim.to() == Long.MAX_VALUE ? Times.NONE : claim.to() + 1);
    }
    List<Period> timeline = new ArrayList<>();
    List<Claim> begun = new ArrayList<>();
    int next = 0;
    Claim previous = null;
    for (long edge : edges) {
      while (next < claims.size() && claims.get(next).from() <= edge) {
        begun.add(claims.get(next++));
      }
      while (!begun.isEmpty() && begun.get(begun.size() - 1).to() < edge) {
        begun.remove(begun.size() - 1);
      }
      Claim latest = begun.isEmpty() ? null : begun.get(begun.size() - 1);
      if (latest == null) {
        timeline.add(new Period(edge, null, Refusal.NOT_VALID));
      } else if (!latest.equals(previous)) {
        Certificate certificate = latest.certificate();
        timeline.add(new Period(edge, certificate, certificate == null ? Refusal.REJECTED : null));
      }
      previous = latest;
    }
    return timeline.toArray(Period[]::new);
  }

  /** The same with every uncertainty multiplied. */
  Standards scaled(double factor) {
    return new Standards(certificates.stream().map(each -> each.scaled(factor)).toList(), gaps);
  }

  /** The certificates, by standard and start. */
  public List<Certificate> certificates() {
    return certificates;
  }

  /** A certificate's place in {@link #certificates}. */
  public int place(Certificate certificate) {
    return place(certificate.standardId(), certificate.validFrom());
  }

  public int place(String standardId, long validFrom) {
    return Objects.requireNonNull(places.getOrDefault(standardId, Map.of()).get(validFrom));
  }

  /** {@link Source#key} for the certificate at a place. */
  public String key(int place, Term term) {
    return keys[place * TERMS + term.ordinal()];
  }

  /**
   * A number for a latent error of the certificate at a place; certificates of one label share one.
   */
  public int latent(int place, int latent) {
    int owner =
        latent == Certificate.TRACEABLE
            ? labels.getOrDefault(certificates.get(place).traceableTo(), place)
            : place;
    return owner * Certificate.LATENTS + latent;
  }

  /** The period that holds the time: that of the latest certificate valid then. */
  public Period at(String standardId, long time) {
    Period[] timeline = periods.get(standardId);
    if (timeline == null) {
      return UNKNOWN;
    }
    int low = 0;
    for (int high = timeline.length - 1; low < high; ) {
      int middle = (low + high + 1) >>> 1;
      if (timeline[middle].start() <= time) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return timeline[low];
  }
}
