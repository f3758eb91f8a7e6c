package io.fleetcal.cli;

import io.fleetcal.job.Context;
import io.fleetcal.report.data.FinishedRun;
import io.fleetcal.report.data.Selection;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** A command that reads a finished run. */
abstract class RunCommand extends SparkCommand {
  @Parameters(index = "0", paramLabel = "DIR", description = "A job's output, or one run's folder.")
  String directory = "";

  @Option(
      names = "--instrument",
      paramLabel = "ID",
      order = 10,
      description = "This instrument. May be repeated.")
  List<String> instruments = new ArrayList<>();

  @Option(
      names = "--id",
      paramLabel = "ID",
      order = 11,
      description = "This row of the measurements. May be repeated.")
  List<String> ids = new ArrayList<>();

  @Option(
      names = "--run",
      paramLabel = "RUN_ID",
      order = 80,
      description = "An earlier or unpublished run, in place of the latest.")
  @Nullable String runId;

  final FinishedRun open(Context context) {
    return FinishedRun.open(context, directory, runId);
  }

  final Selection selection() {
    return new Selection(instruments, ids);
  }
}
