package io.fleetcal.cli;

import io.fleetcal.InputException;
import io.fleetcal.config.JobFile;
import io.fleetcal.config.Nearest;
import io.fleetcal.config.Node;
import io.fleetcal.job.Context;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import picocli.CommandLine.Command;

/** Checks a job file of any kind, which it tells from the keys. */
@Command
final class CheckCommand extends JobCommand {
  private static final Map<String, String> COMMAND_OF_KEY =
      Map.of(
          "records", "recalibrate",
          "types", "recalibrate",
          "inputs", "evaluate",
          "outputs", "evaluate",
          "observations", "evaluate",
          "calibration", "correct",
          "equation", "plan",
          "parameters", "plan");

  @Override
  int run(Context context) {
    JobFile file = read(context);
    String command = commandOf(file);
    boolean hasOutput = file.root().has("output");
    if (!hasOutput) {
      file = file.withText(List.of("output"), "fleetcal-output");
    }
    List<String> commands =
        command.equals("tune") ? List.of("recalibrate", command) : List.of(command);
    JobFile checked = file;
    // All are built before any is checked, so that a fault in the file is told without Spark.
    commands.stream()
        .map(each -> Commands.job(each, checked, false))
        .toList()
        .forEach(job -> job.check(context));
    context
        .out()
        .println(file.name() + " is a valid job for " + String.join(" and ", commands) + ".");
    if (!hasOutput) {
      context.warn("it names no output, so it must be run with --output.");
    }
    return ExitCodes.DONE;
  }

  static String commandOf(JobFile file) {
    Node root = file.root();
    for (String key : root.entries().keySet()) {
      String command = COMMAND_OF_KEY.get(key);
      if (command != null) {
        return command.equals("recalibrate") && asksForTuning(root) ? "tune" : command;
      }
    }
    // With its telling key misspelt, the likeliest job's own reader gives the best message.
    for (String key : root.entries().keySet()) {
      String near = Nearest.to(key, new TreeSet<>(COMMAND_OF_KEY.keySet())).orElseThrow();
      if (!key.equals("output") && key.regionMatches(true, 0, near, 0, 2)) {
        return COMMAND_OF_KEY.getOrDefault(near, near);
      }
    }
    throw new InputException(
        file.name()
            + ": cannot tell which job this is. Give 'records' and 'types' (recalibrate, tune),"
            + " 'inputs' (evaluate), 'calibration' (correct) or 'equation' (plan).");
  }

  private static boolean asksForTuning(Node root) {
    return root.get("types").filter(Node::isMap).stream()
        .flatMap(types -> types.entries().values().stream())
        .anyMatch(type -> type.isMap() && type.has("tune"));
  }
}
