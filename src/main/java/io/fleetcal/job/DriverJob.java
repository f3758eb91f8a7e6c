package io.fleetcal.job;

import io.fleetcal.config.JobFile;
import io.fleetcal.config.Settings;
import io.fleetcal.lake.run.Run;
import io.fleetcal.lake.table.Rejects;
import io.fleetcal.lake.table.Table;
import java.util.List;
import java.util.stream.Stream;

/**
 * A job that reads no table, and is too small to need Spark. Its tables have no column for
 * messages, so its warnings go into the manifest, and from there into the report.
 */
public abstract class DriverJob implements Job {
  private final String command;
  private final JobFile file;
  private final Settings settings;
  private final List<String> warnings;
  private final List<Table> tables;

  protected DriverJob(
      String command, JobFile file, Settings settings, List<String> warnings, Table... tables) {
    this.command = command;
    this.file = file;
    this.settings = settings;
    this.warnings = warnings;
    this.tables = Stream.concat(Stream.of(tables), Stream.of(Rejects.TABLE)).toList();
  }

  /** Fills the run's tables, and gives the lines of its summary. */
  protected abstract List<String> write(Run run);

  /** The job file was checked when it was read. */
  @Override
  public final void check(Context context) {
    warnings.forEach(context::warn);
  }

  @Override
  public final JobResult run(Context context) {
    check(context);
    try (Run run = Run.begin(command, file, settings, tables, context)) {
      List<String> lines = write(run);
      warnings.forEach(run.manifest().putArray("warnings")::add);
      return JobResult.finish(run, 0, 0)
          .withLines(out -> lines.forEach(out::println))
          .withLocationLine();
    }
  }
}
