package io.fleetcal.cli;

import io.fleetcal.InputException;
import io.fleetcal.config.Nearest;
import io.fleetcal.lake.input.ReadFailure;
import io.fleetcal.lake.storage.StorageException;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** The exit codes, and the few lines that stand for a failure in place of a stack trace. */
final class ExitCodes {
  static final int DONE = 0;
  static final int FAILED = 1;
  static final int BAD_INPUT = 2;
  static final int WITHHELD = 3;

  /** Spark keeps only the text of an executor's exception when it cannot ship the object. */
  private static final Pattern QUOTED_INPUT_EXCEPTION =
      Pattern.compile(Pattern.quote(InputException.class.getName()) + ": (.*)");

  private ExitCodes() {}

  static int explainUsage(ParameterException e, PrintWriter err) {
    err.println("Error: " + e.getMessage());
    if (e instanceof UnmatchedArgumentException unmatched && !unmatched.getUnmatched().isEmpty()) {
      String word = unmatched.getUnmatched().get(0).replaceFirst("=.*", "");
      CommandSpec command = e.getCommandLine().getCommandSpec();
      String hint =
          Nearest.hint(
              word,
              word.startsWith("-")
                  ? command.optionsMap().keySet()
                  : command.subcommands().keySet());
      hint.lines().forEach(line -> err.println(line.strip()));
    }
    err.println("See '" + e.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
    return BAD_INPUT;
  }

  static int explain(Throwable failure, PrintWriter err) {
    boolean isLogging = System.getenv("FLEETCAL_LOG") != null;
    if (isLogging) {
      failure.printStackTrace(err);
    }
    List<Throwable> causes = ReadFailure.causes(failure);
    for (Throwable cause : causes) {
      if (cause instanceof InputException || cause instanceof StorageException) {
        err.println("Error: " + cause.getMessage());
        return cause instanceof InputException ? BAD_INPUT : FAILED;
      }
    }
    for (Throwable cause : causes) {
      Matcher quoted = QUOTED_INPUT_EXCEPTION.matcher(String.valueOf(cause.getMessage()));
      if (quoted.find()) {
        err.println("Error: " + quoted.group(1));
        return BAD_INPUT;
      }
    }
    Optional<InputException> corrupt = ReadFailure.behind(failure);
    if (corrupt.isPresent()) {
      err.println("Error: " + corrupt.get().getMessage());
      return BAD_INPUT;
    }
    err.println("Error: " + describe(causes));
    if (!isLogging) {
      err.println("For Spark's log and a stack trace, run again with FLEETCAL_LOG=info.");
    }
    return FAILED;
  }

  private static String describe(List<Throwable> causes) {
    if (causes.stream().anyMatch(cause -> cause.toString().contains("OutOfMemoryError"))) {
      return "out of memory. Give it more: FLEETCAL_HEAP=8g for the launcher, or --driver-memory"
          + " and --executor-memory for spark-submit.";
    }
    // Spark's wrappers repeat their cause with its stack; our own add the file's name.
    Throwable root = causes.get(causes.size() - 1);
    String reason = ReadFailure.firstLine(root);
    if (root.getClass() != IOException.class && root.getMessage() != null) {
      reason += " (" + root.getClass().getSimpleName() + ")";
    }
    for (Throwable cause : causes.subList(0, causes.size() - 1)) {
      if (cause.getClass().getName().startsWith("java.")
          && !ReadFailure.firstLine(cause).contains("Exception")) {
        String outer = ReadFailure.firstLine(cause);
        return outer.contains(ReadFailure.firstLine(root)) ? outer : outer + ": " + reason;
      }
    }
    return reason;
  }
}
