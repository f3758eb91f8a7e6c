package io.fleetcal.cli;

import io.fleetcal.job.Context;
import io.fleetcal.job.simulate.Mishaps;
import io.fleetcal.job.simulate.Simulation;
import io.fleetcal.numeric.Rounding;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command
final class SimulateCommand extends SparkCommand {
  @Option(names = "--output", required = true, paramLabel = "DIR", description = "Where it goes.")
  String output = "";

  @Option(names = "--instruments", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
  long instruments = 1000;

  @Option(
      names = "--visits",
      paramLabel = "V",
      description = "Visits of each instrument, with 5 readings each. Default: ${DEFAULT-VALUE}.")
  int visits = 10;

  @Option(names = "--seed", paramLabel = "S", description = "Default: ${DEFAULT-VALUE}.")
  long seed = 1;

  @Option(
      names = "--later",
      paramLabel = "SHARE",
      description = "Write about this share of the records, the newest, to DIR/later instead.")
  double later;

  @Option(
      names = "--shock-rate",
      paramLabel = "RATE",
      description = "Shocks of each instrument in a year, such as 0.04. Default: none.")
  double shockRate;

  @Option(
      names = "--blunder-rate",
      paramLabel = "CHANCE",
      description = "The chance that a reading is a gross error, such as 0.002. Default: none.")
  double blunderRate;

  @Override
  int run(Context context) {
    Simulation.Written written =
        new Simulation(
                instruments, visits, seed, new Mishaps(shockRate, blunderRate), later, output)
            .run(context);
    out()
        .printf(
            "Simulated %s with %s in %s%nRun them with: fleetcal recalibrate %s%n",
            Rounding.count(instruments, "instrument"),
            Rounding.count(written.records(), "record"),
            written.folder(),
            written.jobFile());
    if (later > 0) {
      out().println("For the next night, move the files of later/ into records/.");
    }
    return ExitCodes.DONE;
  }
}
