package io.fleetcal.lake.input;

import io.fleetcal.InputException;
import io.fleetcal.config.Locations;
import io.fleetcal.lake.file.Folders;
import io.fleetcal.lake.storage.Causes;
import io.fleetcal.lake.storage.StorageException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Names the input file behind a failure to read. */
public final class ReadFailure {
  /** How Spark 3.5 and 4 both report a file that fails in the middle of a scan. */
  private static final Pattern SCAN = Pattern.compile("error while reading file (\\S+)\\.(\\s|$)");

  private static final Pattern CODEC = Pattern.compile("(Brotli|Lzo)Codec");

  /** A parser's message may quote the file at any length. */
  private static final int SHOWN_CHARACTERS = 200;

  private ReadFailure() {}

  /** The fault in an input file that lies behind a failed Spark job, if that is what it was. */
  public static Optional<RuntimeException> behind(Throwable failure) {
    for (Throwable cause : Causes.of(failure)) {
      Matcher scan = SCAN.matcher(String.valueOf(cause.getMessage()));
      if (scan.find()
          && !scan.group(1).contains("/_work/")
          && !(Causes.root(cause) instanceof Error)) {
        return Optional.of(of(Locations.display(Folders.path(scan.group(1))), cause));
      }
    }
    return Optional.empty();
  }

  /** The file is to blame, unless it was the store that failed to deliver it. */
  static RuntimeException of(String file, Throwable cause) {
    if (StorageException.mayPass(cause)) {
      return StorageException.reading(file, cause);
    }
    String detail =
        Causes.firstLine(Causes.root(cause)).replaceFirst("\\.? Expected magic number.*", "");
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
            .formatted(file, detail.substring(0, Math.min(detail.length(), SHOWN_CHARACTERS))),
        cause);
  }
}
