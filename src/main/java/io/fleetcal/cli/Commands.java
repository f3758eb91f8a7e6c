package io.fleetcal.cli;

import io.fleetcal.InputException;
import io.fleetcal.config.JobFile;
import io.fleetcal.job.Job;
import io.fleetcal.job.correct.CorrectJob;
import io.fleetcal.job.evaluate.EvaluateJob;
import io.fleetcal.job.plan.PlanJob;
import io.fleetcal.job.recalibrate.RecalibrateJob;
import io.fleetcal.job.tune.TuneJob;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import picocli.CommandLine;

/** The registry of commands. */
final class Commands {
  private Commands() {}

  /** Builds a command's job from its file, without Spark. */
  static Job job(String command, JobFile file, boolean full) {
    return switch (command) {
      case "recalibrate" -> new RecalibrateJob(file, full);

      case "evaluate" -> EvaluateJob.of(file);

      case "correct" -> new CorrectJob(file);

      case "tune" -> new TuneJob(file);

      case "plan" -> PlanJob.of(file);

      default -> throw new InputException("there is no job '" + command + "'");
    };
  }

  /** Adds the command that was asked for or, for help and suggestions, all of them. */
  static void addTo(CommandLine line, String asked) {
    Map<String, Supplier<CommandLine>> all = new LinkedHashMap<>();
    all.put(
        "recalibrate",
        described(
            JobCommand.Incremental::new,
            "The nightly job: calibration records in, posteriors and correlations out."));
    all.put(
        "evaluate",
        described(
            JobCommand::new,
            "Evaluate a measurement model by the GUM, Monte Carlo or Bayes' theorem."));
    all.put("correct", described(JobCommand::new, "Turn field readings into corrected values."));
    all.put(
        "tune",
        described(JobCommand::new, "Estimate noise and drift settings from the fleet's history."));
    all.put(
        "plan",
        described(JobCommand::new, "Compare replacement, direct and Bayesian recalibration."));
    all.put(
        "check",
        described(CheckCommand::new, "Check a job file and its tables' columns; compute nothing."));
    all.put(
        "simulate",
        described(SimulateCommand::new, "Write a synthetic fleet, its truth and its job file."));
    all.put("show", described(ShowCommand::new, "Print a table of the latest run."));
    all.put("report", described(ReportCommand::new, "Write the latest run's report as HTML."));
    all.forEach(
        (name, command) -> {
          if (name.equals(asked) || !all.containsKey(asked)) {
            line.addSubcommand(name, command.get());
          }
        });
  }

  private static Supplier<CommandLine> described(Supplier<Object> command, String description) {
    return () -> {
      CommandLine line = new CommandLine(command.get());
      line.getCommandSpec().usageMessage().description(description).sortOptions(false);
      return line;
    };
  }
}
