package io.fleetcal.lake.storage;

import io.fleetcal.config.Locations;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;

/** A file system failed. The message is complete without a stack trace. */
public final class StorageException extends UncheckedIOException {
  private static final long serialVersionUID = 1L;

  /** The remedy for a failure that {@link #mayPass}. */
  public static final String TRY_AGAIN =
      "The store or the network failed, which may pass. Run the job again.";

  /** The packages of the clients of file systems and stores. */
  private static final Pattern CLIENT =
      Pattern.compile(
          "(org\\.apache\\.hadoop\\.(fs|hdfs|ipc|ozone)|com\\.google\\.cloud\\.hadoop|com\\.amazon\\.ws\\.emr|software\\.amazon)\\..*");

  /** Answers that will be the same tomorrow. By name, since the clients need not be installed. */
  private static final Pattern LASTING =
      Pattern.compile(
          "(FileNotFound|NoSuchFile|EOF|RangeNotSatisfiableEOF|Checksum|AccessDenied|AccessControl|NoAuthWithAWS|UnknownStore|UnsupportedFileSystem|ParentNotDirectory|FileAlreadyExists|PatternSyntax|InvalidPath)Exception");

  /** The same answers where S3A's newer streams pass on the SDK's exception untranslated. */
  private static final Pattern LASTING_STATUS = Pattern.compile("Status Code: 40[0134]\\b");

  private StorageException(String message, IOException cause) {
    super(message, cause);
  }

  public static StorageException writing(Path path, IOException cause) {
    return new StorageException(
        "cannot write %s: %s. Check the free space and the permissions there, and run again."
            .formatted(Locations.display(path.toString()), reason(cause)),
        cause);
  }

  /** A table or view could not be brought up to a run that is already published. */
  public static StorageException publishing(String name, Exception failure) {
    return new StorageException(
        "the run is published, but %s could not be written: %s. The next run brings it, and those after it, up to date."
            .formatted(name, Causes.firstLine(Causes.root(failure)).replaceFirst("\\.$", "")),
        new IOException(failure));
  }

  public static StorageException reading(Path path, IOException cause) {
    return reading(Locations.display(path.toString()), cause);
  }

  public static StorageException reading(String file, Throwable failure) {
    IOException cause =
        ofClient(failure)
            .orElseGet(
                () -> failure instanceof IOException known ? known : new IOException(failure));
    return new StorageException(
        "cannot read %s: %s.%s"
            .formatted(file, reason(cause), mayPass(failure) ? " " + TRY_AGAIN : ""),
        cause);
  }

  /**
   * Whether a store or the network failed, as with a 503 or a timeout, and so the input is not to
   * blame. Parsers throw IOException too, so the two are told apart by where it was thrown.
   */
  public static boolean mayPass(Throwable failure) {
    return ofClient(failure).isPresent()
        && Causes.of(failure).stream()
            .noneMatch(
                cause ->
                    LASTING.matcher(cause.getClass().getSimpleName()).matches()
                        || LASTING_STATUS.matcher(Causes.firstLine(cause)).find());
  }

  private static Optional<IOException> ofClient(Throwable failure) {
    for (Throwable cause : Causes.of(failure)) {
      if (cause instanceof IOException fault
          && (fault instanceof SocketException
              || fault instanceof SocketTimeoutException
              || Stream.of(fault.getStackTrace())
                  .anyMatch(frame -> CLIENT.matcher(frame.getClassName()).matches()))) {
        return Optional.of(fault);
      }
      if (cause.getClass().getName().startsWith("software.amazon.awssdk.")) {
        return Optional.of(new IOException(cause.getMessage(), cause));
      }
    }
    return Optional.empty();
  }

  private static String reason(IOException cause) {
    String first = String.valueOf(cause.getMessage()).lines().findFirst().orElse("");
    if (cause instanceof AccessDeniedException) {
      return "permission denied for " + first;
    }
    if (cause instanceof NoSuchFileException) {
      return first + " cannot be created";
    }
    return cause instanceof FileAlreadyExistsException ? first + " is not a folder" : first;
  }
}
