package io.fleetcal.lake.storage;

import io.fleetcal.InputException;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.AnalysisException;

/** Turns Spark's refusal of a user's SQL or table name into a message of one line. */
public final class SqlFault {
  private SqlFault() {}

  /** Runs a step that Spark analyses. The message is made from the bare cause. */
  public static <T> T explained(Supplier<T> step, UnaryOperator<String> message) {
    try {
      return step.get();
    } catch (Exception e) {
      // Spark throws its checked AnalysisException undeclared.
      if (e.getCause() instanceof ClassNotFoundException missing) {
        throw new InputException(
            message.apply(
                "the class %s is missing. Give its library with --packages or --jars."
                    .formatted(missing.getMessage())),
            e);
      }
      if (e instanceof UnsupportedOperationException) {
        throw new InputException(message.apply(Causes.firstLine(e)), e);
      }
      if (!(e instanceof AnalysisException refusal)) {
        throw e;
      }
      String cause =
          refusal
              .message()
              .strip()
              .lines()
              .findFirst()
              .orElse("")
              .replaceFirst("^\\[[A-Z_.]+] ", "")
              .replaceFirst("\\s*(Did you mean|SQLSTATE|; line ).*", "");
      throw new InputException(message.apply(cause), e);
    }
  }
}
