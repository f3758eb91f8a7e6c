package io.fleetcal.job.recalibrate;

import io.fleetcal.calibration.records.Rejection;
import io.fleetcal.config.FleetSpec;
import io.fleetcal.job.fleet.ChangeReason;
import io.fleetcal.job.fleet.NamedCount;
import io.fleetcal.job.fleet.RunCounts;
import io.fleetcal.job.fleet.RunCounts.Heading;
import io.fleetcal.lake.table.Rejects;
import io.fleetcal.numeric.Rounding;
import io.fleetcal.units.Times;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** The few lines with which a run ends. */
final class NightSummary {
  private static final int MOST_SUSPECTS = 10;

  private final PrintWriter out;
  private final RunCounts tally;

  NightSummary(PrintWriter out, RunCounts tally) {
    this.out = out;
    this.tally = tally;
  }

  void print(FleetSpec spec, ReusePlan night, List<String> suspects) {
    out.printf(
        "%s as of %s, from %s%n",
        Rounding.count(tally.instruments, "instrument"),
        Times.day(spec.asOf(), spec.settings().timezone()),
        Rounding.count(tally.records, "record"));
    line(tally.fine, "fine", "");
    line(Heading.OUT_OF_TOLERANCE, "likely out of tolerance", true);
    line(Heading.DUE, "due", true);
    line(Heading.DUE_SOON, "due within " + ResultWriter.DAYS_SOON + " days", false);
    line(Heading.CONFLICT, "in conflict", true);
    line(Heading.UNDETERMINED, "undetermined", false);
    line(Heading.NO_RECORDS, "without records", false);
    line(Heading.FAILED, "failed", false);
    suspects.stream().limit(MOST_SUSPECTS).forEach(out::println);
    if (suspects.size() > MOST_SUSPECTS) {
      out.println(
          "The table standards marks " + (suspects.size() - MOST_SUSPECTS) + " more as suspect.");
    }
    printRejects();
    printWork(night);
    if (tally.count(ChangeReason.CERTIFICATE_CHANGED) > 0) {
      out.println(
          "A certificate changed. Since the run before (the table changes has the figures):");
      line(Heading.MOVED, "moved by over " + Changes.MOVED + " u", true);
      line(Heading.LOST_CONFORMANCE, "no longer conform", true);
      line(Heading.GAINED_CONFORMANCE, "conform again", true);
    }
  }

  private void line(Heading heading, String label, boolean isAlwaysShown) {
    NamedCount roll = tally.named(heading);
    if (isAlwaysShown || roll.count() > 0) {
      line(roll.count(), label, roll.names());
    }
  }

  private void line(long count, String label, String names) {
    out.println(String.format(Locale.ROOT, "%,9d  %-25s%s", count, label, names).stripTrailing());
  }

  private void printRejects() {
    Map<String, Long> faults = new TreeMap<>();
    Map<String, Long> others = new TreeMap<>();
    tally
        .rejected()
        .forEach(
            (reason, count) -> (Rejection.counts(reason) ? faults : others).put(reason, count));
    out.println(Rejects.summary(faults, tally.inputRows()));
    if (!others.isEmpty()) {
      out.println("Also set aside: " + Rejects.listed(others) + ".");
    }
    if (tally.deferred > 0) {
      out.println(
          "After as_of, and left for a later run: "
              + Rounding.count(tally.deferred, "record")
              + ".");
    }
  }

  private void printWork(ReusePlan night) {
    if (!night.isIncremental()) {
      out.println("Computed from all records, because " + night.whyAllRecords() + ".");
      return;
    }
    List<String> reasons = new ArrayList<>();
    long advanced =
        tally.count(ChangeReason.NEW_RECORDS) + tally.count(ChangeReason.NEW_INSTRUMENT);
    tally
        .causes()
        .forEach(
            (cause, count) -> {
              if (cause != ChangeReason.NONE
                  && cause != ChangeReason.NEW_RECORDS
                  && cause != ChangeReason.NEW_INSTRUMENT) {
                reasons.add(counted(count, cause.code()));
              }
            });
    out.printf(
        "Read %s. Instruments: %s, %s, %s%s.%n",
        Rounding.count(night.newFiles().size(), "new file"),
        counted(tally.count(ChangeReason.NONE), "reused"),
        counted(advanced, "advanced"),
        counted(tally.instruments - tally.count(ChangeReason.NONE) - advanced, "replayed"),
        reasons.isEmpty() ? "" : " (" + String.join(", ", reasons) + ")");
  }

  private static String counted(long count, String label) {
    return String.format(Locale.ROOT, "%,d %s", count, label);
  }
}
