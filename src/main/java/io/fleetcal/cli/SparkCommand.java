package io.fleetcal.cli;

import io.fleetcal.job.Context;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command that may need Spark. */
@SuppressWarnings("NullAway.Init") // picocli fills the fields
abstract class SparkCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Option(
      names = "--master",
      paramLabel = "URL",
      order = 90,
      description = "Spark's master, such as local[4]. Default: all cores, or spark-submit's.")
  @Nullable String master;

  /** Does the work and gives the exit code. */
  abstract int run(Context context);

  final PrintWriter out() {
    return spec.commandLine().getOut();
  }

  @Override
  public final Integer call() {
    try (Context context = new Context(master, spec.commandLine().getErr())) {
      return run(context);
    }
  }
}
