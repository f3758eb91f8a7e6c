package io.fleetcal.report.html;

import io.fleetcal.InputException;
import io.fleetcal.config.Locations;
import io.fleetcal.lake.storage.Storage;
import io.fleetcal.lake.storage.StorageException;
import java.io.IOException;
import java.util.function.Supplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;

/** The file of a report. The old page stays until the new one is whole. */
public final class PageFile {
  public static final String NAME = "report.html";

  private static final String DOCTYPE = "<!DOCTYPE html>";

  private PageFile() {}

  /**
   * Writes to the file, or into the folder, at a location. The page is made only if it can go
   * there. Gives the file.
   */
  public static String write(String location, Configuration hadoop, Supplier<String> page) {
    Path path;
    Storage files;
    try {
      Path given = new Path(location);
      files = new Storage(given, hadoop);
      path = files.isFolder(given) ? new Path(given, NAME) : given;
      // A slip such as --output job.yaml must not cost the user that file.
      if (files.exists(path) && !path.getName().matches("(?i).*\\.html?") && !isPage(files, path)) {
        throw new InputException(
            Locations.display(location) + " exists and is no report. Give --output another name.");
      }
    } catch (IOException | IllegalArgumentException e) {
      throw new InputException("cannot reach " + location + ": " + e.getMessage(), e);
    }
    try {
      files.replace(path, page.get());
    } catch (IOException e) {
      throw StorageException.writing(path, e);
    }
    return Locations.display(path.toString());
  }

  /** An empty file, as mktemp leaves one, counts as a page. */
  private static boolean isPage(Storage files, Path path) throws IOException {
    return DOCTYPE.startsWith(files.head(path, DOCTYPE.length()));
  }
}
