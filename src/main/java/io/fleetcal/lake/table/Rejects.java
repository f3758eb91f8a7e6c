package io.fleetcal.lake.table;

import io.fleetcal.numeric.Rounding;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The table of input rows that were not used, which every job writes. */
public final class Rejects {
  public static final Table TABLE =
      Table.named("rejects").text("source", "id", "reason", "message", "row", "run_id");

  private Rejects() {}

  /** The source is the input table's key in the job file, such as {@code records}. */
  public static void write(
      Sink.Writer writer,
      String source,
      @Nullable String id,
      String reason,
      String message,
      String row) {
    writer.rows(TABLE).text(source).text(id).text(reason).text(message).text(row);
    writer.rows(TABLE).text(writer.runId()).end();
  }

  /** A row as a JSON object. Null values are left out, and non-finite numbers become text. */
  public static String json(List<String> names, List<? extends @Nullable Object> values) {
    return JsonText.COMPACT.object(names, values, Objects::nonNull);
  }

  /** A sentence on the rows rejected, by reason. */
  public static String summary(Map<String, Long> byReason, long inputRows) {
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
}
