package io.fleetcal.job.simulate;

import static org.apache.spark.sql.functions.expr;

import io.fleetcal.InputException;
import io.fleetcal.config.Locations;
import io.fleetcal.job.Context;
import io.fleetcal.lake.storage.Storage;
import io.fleetcal.numeric.Rounding;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.apache.hadoop.fs.Path;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.FlatMapFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;

/** Writes a synthetic fleet, its true values, and the job whose model it was drawn from. */
public final class Simulation {
  private static final String MARK = "# Written by fleetcal simulate";
  private static final String JOB = "job.yaml";
  private static final List<String> NAMES =
      List.of(JOB, "records", "later", "instruments", "standards", "truth");
  private static final long MAX_INSTRUMENTS = 1_000_000_000;
  private static final int MAX_VISITS = 100_000_000;

  /** Makes files of a size that one task reads in seconds. */
  private static final long ROWS_PER_FILE = 1_250_000;

  /** Keeps the listing and the manifest small; past it, the files grow. */
  private static final long MAX_FILES = 10_000;

  /** Where a simulation is, and how many calibration records it holds. */
  public record Written(String folder, String jobFile, long records) {}

  private final TrueFleet fleet;
  private final double later;
  private final String output;

  /** The newest share {@code later} of the records goes to a folder of its own. */
  public Simulation(
      long instruments, int visits, long seed, Mishaps mishaps, double later, String output) {
    if (instruments < 1 || instruments > MAX_INSTRUMENTS) {
      throw new InputException("--instruments must be from 1 to " + MAX_INSTRUMENTS);
    }
    if (visits < 1 || visits > MAX_VISITS) {
      throw new InputException("--visits must be from 1 to " + MAX_VISITS);
    }
    if (!(later >= 0 && later < 1)) {
      throw new InputException("--later must be a share from 0 to below 1, such as 0.01");
    }
    this.fleet = new TrueFleet(instruments, visits, seed, mishaps);
    this.later = later;
    this.output = Locations.fromCommandLine(output);
  }

  public Written run(Context context) {
    try {
      Storage files = new Storage(new Path(output), context.hadoop());
      makeRoom(files);
      writeTables(context);
      files.write(
          new Path(output, JOB),
          "%s --instruments %s --visits %s --seed %s%s\n%s"
              .formatted(
                  MARK,
                  fleet.instruments(),
                  fleet.visits(),
                  fleet.seed(),
                  fleet.mishaps().options(),
                  fleet.jobYaml()));
    } catch (IOException e) {
      throw new UncheckedIOException("cannot write " + Locations.display(output), e);
    }
    String folder = Locations.display(output);
    return new Written(folder, folder + "/" + JOB, records());
  }

  /** An earlier simulation is replaced; anything else under one of our names is the user's. */
  private void makeRoom(Storage files) throws IOException {
    Path job = new Path(output, JOB);
    if (files.exists(job.getParent()) && !files.isFolder(job.getParent())) {
      throw new InputException(Locations.display(output) + " is a file. Give --output a folder.");
    }
    boolean isOurs = files.exists(job) && files.head(job, MARK.length()).equals(MARK);
    for (String name : NAMES) {
      if (!isOurs && files.exists(new Path(output, name))) {
        throw new InputException(
            "%s already holds '%s', which simulate did not write. Give --output another folder."
                .formatted(Locations.display(output), name));
      }
      if (!name.equals(JOB)) {
        files.delete(new Path(output, name));
      }
    }
    // The mark alone is no job, so an interrupted simulation can be repeated but not run.
    files.write(job, MARK + ", which has not finished.\n");
  }

  private void writeTables(Context context) {
    TrueFleet layout = fleet;
    double cut = 1 - later;
    context.spark();
    context.progress("Writing " + Rounding.count(records(), "record"));
    double end = later > 0 ? cut : Double.POSITIVE_INFINITY;
    save(records(context, i -> new SimulatedHistory(layout, i).records(0, end)), "records");
    if (later > 0) {
      Dataset<Row> rest = records(context, i -> new SimulatedHistory(layout, i).records(cut, 2));
      save(rest.repartition(files((long) (later * records()))), "later");
    }
    context.progress("Writing the instruments, the standards and the truth");
    int few = files(fleet.instruments() * TrueFleet.READINGS);
    save(
        table(context, indices(context, few).map(layout::instrumentRow), TrueFleet.INSTRUMENTS),
        "instruments");
    save(
        table(
            context,
            indices(context, few).flatMap(i -> new SimulatedHistory(layout, i).truth()),
            SimulatedHistory.TRUTH),
        "truth");
    JavaRDD<Row> standards = context.javaSpark().parallelize(fleet.standardRows(), 1);
    save(table(context, standards, TrueFleet.STANDARDS), "standards");
  }

  private Dataset<Row> records(Context context, FlatMapFunction<Long, Row> draw) {
    Dataset<Row> records =
        table(context, indices(context, files(records())).flatMap(draw), SimulatedHistory.RECORDS);
    return fleet.isCrowded() ? records : records.drop("visit_id");
  }

  private JavaRDD<Long> indices(Context context, int partitions) {
    return context.counted(
        context.spark().range(0, fleet.instruments(), 1, partitions).javaRDD(),
        "instrument",
        fleet.instruments());
  }

  private int files(long rows) {
    long needed = (rows + ROWS_PER_FILE - 1) / ROWS_PER_FILE;
    return (int) Math.max(1, Math.min(needed, Math.min(MAX_FILES, fleet.instruments())));
  }

  private long records() {
    return fleet.instruments() * fleet.visits() * TrueFleet.READINGS;
  }

  /** Columns of type long hold times. */
  private static Dataset<Row> table(Context context, JavaRDD<Row> rows, String columns) {
    StructType schema = StructType.fromDDL(columns);
    Dataset<Row> table = context.spark().createDataFrame(rows, schema);
    for (String name : schema.fieldNames()) {
      if (schema.apply(name).dataType().typeName().equals("long")) {
        table = table.withColumn(name, expr("timestamp_micros(`" + name + "`)"));
      }
    }
    return table;
  }

  private void save(Dataset<Row> table, String name) {
    table.write().parquet(output + "/" + name);
  }
}
