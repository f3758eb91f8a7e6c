package io.fleetcal.benchmark;

import static org.apache.spark.sql.functions.col;

import io.fleetcal.job.Context;
import io.fleetcal.job.Sessions;
import java.io.PrintWriter;
import java.io.Writer;

/**
 * The least that Spark must do for a fleet, in a session with FleetCal's settings: read the
 * records, bring each instrument's together in order, and write them. Arguments: from, to.
 */
final class SparkFloor {
  private SparkFloor() {}

  public static void main(String[] args) {
    Sessions.configureLogging();
    PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
    try (Context context = new Context(null, nowhere)) {
      context
          .spark()
          .read()
          .parquet(args[0])
          .repartition(col("instrument_id"))
          .sortWithinPartitions("instrument_id", "time")
          .write()
          .mode("overwrite")
          .parquet(args[1]);
    }
    System.exit(0);
  }
}
