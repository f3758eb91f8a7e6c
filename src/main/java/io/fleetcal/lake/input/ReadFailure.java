package io.fleetcal.lake.input;

import io.fleetcal.InputException;
import io.fleetcal.config.Locations;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Names the input file behind a failure to read. */
public final class ReadFailure {
  /** How Spark 3.5 and 4 both report a file that fails in the middle of a scan. */
  private static final Pattern SCAN = Pattern.compile("error while reading file (\\S+)\\.(\\s|$)");

  private static final Pattern CODEC = Pattern.compile("(Brotli|Lzo)Codec");

  /** A chain of causes may be a loop. */
  private static final int MAX_CAUSES = 30;

  private ReadFailure() {}

  /** The fault in an input file that lies behind a failed Spark job, if that is what it was. */
  public static Optional<InputException> behind(Throwable failure) {
    for (Throwable cause : causes(failure)) {
      Matcher scan = SCAN.matcher(String.valueOf(cause.getMessage()));
      if (scan.find() && !scan.group(1).contains("/_work/") && !(root(cause) instanceof Error)) {
        return Optional.of(of(Locations.display(Folders.path(scan.group(1))), cause));
      }
    }
    return Optional.empty();
  }

  static InputException of(String file, Throwable cause) {
    String detail = firstLine(root(cause)).replaceFirst("\\.? Expected magic number.*", "");
    Matcher codec = CODEC.matcher(detail);
    if (codec.find()) {
      return new InputException(
          "%s is compressed with %s, which this Spark cannot read. Write it with snappy, zstd, gzip or lz4."
              .formatted(file, codec.group(1)),
          cause);
    }
    return new InputException(
        ("%s cannot be read (%s). If it is corrupt or half-written, deliver it again or move it out"
                + " of the table.")
            .formatted(file, detail.substring(0, Math.min(detail.length(), 200))),
        cause);
  }

  /** A failure, its cause, and so on to the root. */
  public static List<Throwable> causes(Throwable failure) {
    return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
        .limit(MAX_CAUSES)
        .toList();
  }

  /** The first line of its message or, if it has none, the name of its class. */
  public static String firstLine(Throwable failure) {
    String message = Objects.requireNonNullElse(failure.getMessage(), "");
    return message.lines().findFirst().orElse(failure.getClass().getSimpleName());
  }

  private static Throwable root(Throwable failure) {
    List<Throwable> causes = causes(failure);
    return causes.get(causes.size() - 1);
  }
}
