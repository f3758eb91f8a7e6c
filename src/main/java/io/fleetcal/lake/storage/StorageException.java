package io.fleetcal.lake.storage;

import io.fleetcal.config.Locations;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import org.apache.hadoop.fs.Path;

/** The output's file system failed. The message is complete without a stack trace. */
public final class StorageException extends UncheckedIOException {
  private static final long serialVersionUID = 1L;

  private StorageException(String message, IOException cause) {
    super(message, cause);
  }

  public static StorageException writing(Path path, IOException cause) {
    return new StorageException(
        "cannot write %s: %s. Check the free space and the permissions there, and run again."
            .formatted(Locations.display(path.toString()), reason(cause)),
        cause);
  }

  public static StorageException reading(Path path, IOException cause) {
    return new StorageException(
        "cannot read %s: %s.".formatted(Locations.display(path.toString()), reason(cause)), cause);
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
