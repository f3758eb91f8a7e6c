package io.fleetcal.job.fleet;

import static org.apache.spark.sql.functions.col;

import io.fleetcal.InputException;
import io.fleetcal.job.Context;
import io.fleetcal.lake.run.StoredRun;
import io.fleetcal.lake.table.Rejects;
import io.fleetcal.lake.table.Table;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * The whole current history of {@code visits} and {@code rejects}. Each run logs what it did, and a
 * replay supersedes what earlier runs logged of that instrument.
 */
public final class Logs {
  public static final String RECORDS = "records";

  private Logs() {}

  /** The runs, this one among them, that may hold a part of its history. */
  public static List<String> runs(StoredRun run) {
    List<String> ids = new ArrayList<>(run.neededLogs());
    if (run.rows(Schemas.VISITS.name()) + run.rows(Rejects.TABLE.name()) > 0) {
      ids.add(run.id());
    }
    return ids;
  }

  /** Whether the files exist. Reading them all each night would cost as much as the history. */
  public static boolean areThere(StoredRun logs, Configuration hadoop) {
    List<String> files = new ArrayList<>(logs.files(Schemas.VISITS));
    files.addAll(logs.files(Rejects.TABLE));
    try {
      for (String file : files) {
        Path path = new Path(file);
        if (!path.getFileSystem(hadoop).exists(path)) {
          return false;
        }
      }
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  /** {@code name} is visits or rejects. */
  public static Dataset<Row> history(Context context, StoredRun run, String name) {
    boolean isVisits = name.equals(Schemas.VISITS.name());
    Table table = isVisits ? Schemas.VISITS : Rejects.TABLE;
    Dataset<Row> own = run.read(context.spark(), table);
    List<String> files = new ArrayList<>();
    for (String id : run.neededLogs()) {
      files.addAll(run.output().logs(id).orElseThrow(() -> gone(id)).files(table));
    }
    if (files.isEmpty()) {
      return own;
    }
    Dataset<Row> earlier =
        context.spark().read().schema(table.schema()).parquet(files.toArray(String[]::new));
    Dataset<Row> since =
        run.read(context.spark(), Schemas.STATE)
            .select(col("instrument_id").as("owner"), col("since"));
    Column isCurrent =
        col(isVisits ? "instrument_id" : "id")
            .eqNullSafe(col("owner"))
            .and(col("run_id").geq(col("since")));
    // Every run reads instruments and standards whole, so only its own rejects of those are
    // current.
    Dataset<Row> ofRecords = isVisits ? earlier : earlier.where(col("source").equalTo(RECORDS));
    return own.union(ofRecords.join(since, isCurrent, "left_semi"));
  }

  private static InputException gone(String run) {
    return new InputException(
        "the logs of run " + run + " are gone. Run recalibrate again, which rebuilds the history.");
  }
}
