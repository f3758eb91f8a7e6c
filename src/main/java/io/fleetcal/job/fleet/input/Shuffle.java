package io.fleetcal.job.fleet.input;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;

import java.util.Arrays;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** The one shuffle: each instrument's row, stored state and records come together, in order. */
public final class Shuffle {
  private Shuffle() {}

  /** {@code states} has the columns instrument_id and state. */
  public static JavaRDD<Row> of(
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
