package io.fleetcal.lake.run;

import io.fleetcal.Harness;
import io.fleetcal.config.JobFile;
import io.fleetcal.config.Settings;
import io.fleetcal.lake.table.Table;
import java.util.List;
import org.apache.hadoop.conf.Configuration;

/** Runs of one row, written on the driver. */
public final class SmallRuns {
  static final Table VISITS = Table.named("visits").text("night");
  static final Table STATE = Table.state("filters").binary("state");

  private SmallRuns() {}

  static Configuration hadoop() {
    return Harness.spark().sparkContext().hadoopConfiguration();
  }

  public static Run begin(Object output, String settings, Table... tables) {
    JobFile job = JobFile.parse("output: '" + output + "'\n" + settings, "/job.yaml");
    var context = Harness.context();
    context.spark();
    Run run =
        Run.begin(
            "test",
            job,
            Settings.read(job.root()),
            List.of(tables.length > 0 ? tables : new Table[] {VISITS, STATE}),
            context);
    context.close();
    return run;
  }

  static void fill(Run run, String night) {
    run.write(
        writer -> {
          writer.rows(VISITS).text(night).end();
          writer.rows(STATE).binary(new byte[] {1, 2, 3}).end();
        });
  }

  /** Publishes a run, and gives its id. */
  static String publish(Object output, String settings, String... neededLogs) {
    try (Run run = begin(output, settings)) {
      fill(run, run.id());
      run.needsLogs(List.of(neededLogs));
      run.finish(1, 0);
      return run.id();
    }
  }

  static OutputFolder output(Object location) {
    return OutputFolder.at(location.toString(), hadoop());
  }
}
