package io.fleetcal.benchmark;

import static org.apache.spark.sql.functions.expr;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * Gives one parameter of each simulated type a rectangular prior, as wide as its normal one. Each
 * instrument's upper bound is the error of its first reading near the origin, so most posteriors
 * are cut by it.
 */
final class BoundedFleet {
  private BoundedFleet() {}

  /** Writes the fleet's instruments with the column {@code bound}. */
  static void writeInstruments(SparkSession spark, String fleet, String folder) {
    Dataset<Row> bounds =
        spark
            .read()
            .parquet(fleet + "/records")
            .where("reference = if(instrument_id like 'T-%', 25, 0)")
            .groupBy("instrument_id")
            .agg(expr("min_by(reading - reference, time) as bound"));
    spark
        .read()
        .parquet(fleet + "/instruments")
        .join(bounds, "instrument_id")
        .write()
        .parquet(folder);
  }

  /** The arguments that turn the fleet's job into the bounded one. */
  static List<String> overrides(Path instruments) {
    return Stream.of(
            Stream.of("instruments=" + instruments),
            rectangular("thermometer.parameters.offset", 0.1),
            rectangular("multimeter.parameters.zero", 3.5e-5))
        .flatMap(settings -> settings)
        .flatMap(setting -> Stream.of("--set", setting))
        .toList();
  }

  private static Stream<String> rectangular(String parameter, double width) {
    return Stream.of("value=null", "u=null", "min=bound - " + width, "max=bound")
        .map(setting -> "types." + parameter + "." + setting);
  }
}
