package io.fleetcal.calibration.visits;

import io.fleetcal.calibration.records.Visit;
import io.fleetcal.calibration.standards.Certificate;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Counts one instrument's conflicts, and remembers the one that its status must tell of. */
public final class Conflicts {
  /**
   * A conflict at the last visit, or at the as-found visit before it.
   *
   * @param time of the visit, or of the adjustment that followed it
   * @param failsTest whether a p-value was too low, so that the conflict policy acted
   * @param isAdjustedSince whether an as-left visit has followed it
   */
  public record Latest(long time, String message, boolean failsTest, boolean isAdjustedSince) {}

  private int count;
  private @Nullable Latest latest;

  /** For each certificate used, by its place among those, the conflicts that it took part in. */
  private int[] byCertificate = {};

  /** {@code used} are the certificates of all visits so far, in the order of their first use. */
  public void add(Visit visit, VisitOutcome outcome, double level, List<Certificate> used) {
    if (byCertificate.length < used.size()) {
      byCertificate = Arrays.copyOf(byCertificate, used.size());
    }
    if (outcome.conflict()) {
      count++;
      visit.certificates().forEach(each -> byCertificate[used.indexOf(each)]++);
      latest =
          new Latest(
              visit.time(),
              Objects.requireNonNull(outcome.message()),
              outcome.failsTest(level),
              false);
    } else if (latest != null) {
      boolean adjusts = visit.adjusted() && Verdicts.isSameOccasion(latest.time, visit.time());
      boolean checks =
          latest.isAdjustedSince && Verdicts.checksAdjustment(latest.time, visit.time());
      latest =
          adjusts
              ? new Latest(
                  latest.isAdjustedSince ? latest.time : visit.time(),
                  latest.message,
                  latest.failsTest,
                  true)
              : checks ? latest : null;
    }
  }

  public int count() {
    return count;
  }

  public int with(int certificate) {
    return byCertificate[certificate];
  }

  public @Nullable Latest latest() {
    return latest;
  }

  public void pack(Packer out) {
    out.count(count).count(byCertificate.length);
    Arrays.stream(byCertificate).forEach(out::count);
    out.flag(latest != null);
    if (latest != null) {
      out.whole(latest.time)
          .text(latest.message)
          .flag(latest.failsTest)
          .flag(latest.isAdjustedSince);
    }
  }

  public void unpack(Unpacker in) {
    count = in.count();
    byCertificate = new int[in.count()];
    Arrays.setAll(byCertificate, i -> in.count());
    latest = in.flag() ? new Latest(in.whole(), in.text(), in.flag(), in.flag()) : null;
  }
}
