package io.fleetcal.job;

import io.fleetcal.config.Locations;
import io.fleetcal.lake.run.Run;
import io.fleetcal.numeric.Rounding;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** How a job ends: what it rejected, and where its results are. */
public final class Closing {
  private Closing() {}

  /** A sentence on the rows rejected, by reason. */
  public static String rejects(Map<String, Long> byReason, long inputRows) {
    long rejected = byReason.values().stream().mapToLong(Long::longValue).sum();
    return rejected == 0
        ? "No row was rejected."
        : String.format(
            Locale.ROOT,
            "Rejected %,d of %s: %s.",
            rejected,
            Rounding.count(inputRows, "row"),
            listed(byReason));
  }

  /** Such as "1,200 bad_time, 3 no_noise", the commonest first. */
  public static String listed(Map<String, Long> counts) {
    return counts.entrySet().stream()
        .sorted(
            Map.Entry.<String, Long>comparingByValue()
                .reversed()
                .thenComparing(Map.Entry.comparingByKey()))
        .map(each -> String.format(Locale.ROOT, "%,d %s", each.getValue(), each.getKey()))
        .collect(Collectors.joining(", "));
  }

  /** Finishes the run, and says where it is. */
  public static Job.Outcome publish(Context context, Run run, long inputRows, long rejectedRows) {
    boolean isPublished = run.finish(inputRows, rejectedRows);
    context
        .out()
        .println(
            (isPublished ? "Results: " : "Not published: ") + Locations.display(run.location()));
    return isPublished ? Job.Outcome.PUBLISHED : Job.Outcome.WITHHELD;
  }
}
