package io.fleetcal.cli;

import io.fleetcal.job.Context;
import io.fleetcal.report.Report;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command
final class ReportCommand extends RunCommand {
  @Option(
      names = "--output",
      paramLabel = "FILE",
      order = 1,
      description = "The file, or a folder for it. Default: DIR/report.html.")
  @Nullable String output;

  @Override
  int run(Context context) {
    out().println("The report is in " + Report.write(context, open(context), selection(), output));
    return ExitCodes.DONE;
  }
}
