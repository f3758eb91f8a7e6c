package io.fleetcal.report.html;

import io.fleetcal.InputException;
import io.fleetcal.config.Locations;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.ChecksumFileSystem;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** The file of a report. The old page stays until the new one is whole. */
public record PageFile(FileSystem files, Path path) {
  private static final String NAME = "report.html";

  public static PageFile at(String location, boolean isFolder, Configuration hadoop) {
    try {
      Path path = new Path(location);
      FileSystem files = path.getFileSystem(hadoop);
      if (files instanceof ChecksumFileSystem checked) {
        files = checked.getRawFileSystem();
      }
      if (isFolder || (files.exists(path) && files.getFileStatus(path).isDirectory())) {
        path = new Path(path, NAME);
      }
      // A slip such as --output job.yaml must not cost the user that file.
      if (files.exists(path) && !path.getName().matches("(?i).*\\.html?") && !isPage(files, path)) {
        throw new InputException(
            Locations.display(location) + " exists and is no report. Give --output another name.");
      }
      return new PageFile(files, path);
    } catch (IOException | IllegalArgumentException e) {
      throw new InputException("cannot reach " + location + ": " + e.getMessage(), e);
    }
  }

  private static boolean isPage(FileSystem files, Path path) throws IOException {
    try (InputStream in = files.open(path)) {
      return "<!DOCTYPE html>".startsWith(new String(in.readNBytes(15), StandardCharsets.UTF_8));
    }
  }

  public void write(String page) {
    Path draft = new Path(path.getParent(), "." + UUID.randomUUID() + ".html");
    try {
      try {
        try (OutputStream out = files.create(draft)) {
          out.write(page.getBytes(StandardCharsets.UTF_8));
        }
        // Only a local disk renames over a file.
        if (!files.rename(draft, path)
            && !(files.delete(path, false) && files.rename(draft, path))) {
          throw new IOException("the file system refused to rename " + draft.getName());
        }
      } finally {
        files.delete(draft, false);
      }
    } catch (IOException e) {
      throw new UncheckedIOException("cannot write " + this, e);
    }
  }

  @Override
  public String toString() {
    return Locations.display(path.toString());
  }
}
