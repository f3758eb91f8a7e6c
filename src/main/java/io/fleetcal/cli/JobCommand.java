package io.fleetcal.cli;

import io.fleetcal.config.JobFile;
import io.fleetcal.job.Context;
import io.fleetcal.job.Job;
import io.fleetcal.job.JobResult;
import io.fleetcal.job.recalibrate.RecalibrateJob;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** A command that runs a job file. */
@Command
class JobCommand extends SparkCommand {
  @Parameters(paramLabel = "JOB.yaml", description = "The job file: a path or a Hadoop URI.")
  String jobFile = "";

  @Option(
      names = "--output",
      paramLabel = "DIR",
      order = 1,
      description = "Where the runs go, in place of the job file's output.")
  @Nullable String output;

  @Option(
      names = "--set",
      paramLabel = "key.path=value",
      order = 2,
      description = "Change one value of the job file; null removes it. May be repeated.")
  List<String> overrides = new ArrayList<>();

  @Override
  int run(Context context) {
    JobFile file = read(context);
    JobKind.refuseAnother(spec.name(), file);
    JobResult result = job(file).run(context);
    out().print(result.summary());
    return result.isPublished() ? ExitCodes.DONE : ExitCodes.WITHHELD;
  }

  Job job(JobFile file) {
    return Commands.job(spec.name(), file);
  }

  final JobFile read(Context context) {
    JobFile file = JobFiles.read(jobFile, overrides, context);
    return output == null ? file : file.withText(List.of("output"), output);
  }

  /** A job that keeps state between runs. */
  @Command
  static final class Incremental extends JobCommand {
    @Option(names = "--full", order = 3, description = "Ignore stored state and read everything.")
    boolean full;

    @Override
    Job job(JobFile file) {
      return full ? new RecalibrateJob(file, RecalibrateJob.Mode.FULL) : super.job(file);
    }
  }
}
