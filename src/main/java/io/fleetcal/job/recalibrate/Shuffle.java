package io.fleetcal.job.recalibrate;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;

import io.fleetcal.job.Context;
import io.fleetcal.lake.input.InputTable;
import java.util.Arrays;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** The one shuffle: each instrument's row, stored state and records come together, in order. */
final class Shuffle {
  /** Compressed, this is about a million records, which sort in memory on any executor. */
  private static final long BYTES_A_TASK = 16 << 20;

  private static final String PARTITIONS = "spark.sql.shuffle.partitions";

  private Shuffle() {}

  /** As the user has set it; else so many, in whole waves over the cores. */
  static int partitions(Context context, long needed) {
    if (context.javaSpark().getConf().contains(PARTITIONS)
        || !context.spark().conf().get(PARTITIONS).equals("200")) {
      return Integer.parseInt(context.spark().conf().get(PARTITIONS));
    }
    int cores = context.javaSpark().defaultParallelism();
    return (int) Math.min(100_000, (needed / cores + 1) * cores);
  }

  /** For a pass over these records and over so many stored states. */
  static int partitions(Context context, InputTable records, long states) {
    if (records.isCatalog()) {
      return Integer.parseInt(context.spark().conf().get(PARTITIONS));
    }
    long bytes = records.files().stream().mapToLong(file -> file.size()).sum();
    return partitions(context, (bytes + 200 * states) / BYTES_A_TASK);
  }

  /** {@code states} has the columns instrument_id and state. */
  static JavaRDD<Row> of(
      Dataset<Row> records,
      @Nullable Dataset<Row> instruments,
      @Nullable Dataset<Row> states,
      int partitions) {
    Dataset<Row> all = records;
    if (instruments != null) {
      all = all.unionByName(tagged(instruments, "row", RecordLayout.INSTRUMENT), true);
    }
    if (states != null) {
      all = all.unionByName(tagged(states, "state", RecordLayout.STATE), true);
    }
    Column[] order = Arrays.stream(all.columns()).map(name -> col(name)).toArray(Column[]::new);
    return all.repartition(partitions, col(RecordLayout.ID)).sortWithinPartitions(order).javaRDD();
  }

  private static Dataset<Row> tagged(Dataset<Row> rows, String payload, byte kind) {
    return rows.select(
        col("instrument_id").as(RecordLayout.ID),
        lit(kind).as(RecordLayout.KIND),
        col(payload).as(RecordLayout.PAYLOAD));
  }
}
