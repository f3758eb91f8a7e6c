package io.fleetcal.cli;

import io.fleetcal.InputException;
import io.fleetcal.config.JobFile;
import io.fleetcal.config.Locations;
import io.fleetcal.job.Context;
import io.fleetcal.job.Sessions;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.util.List;
import org.apache.hadoop.fs.Path;
import org.apache.spark.SparkFiles;

/** Finds a job file and reads it. A local one costs neither Hadoop's start-up nor Spark's. */
final class JobFiles {
  private JobFiles() {}

  static JobFile read(String given, List<String> overrides, Context context) {
    try {
      String location = locate(given, context);
      try (InputStream in = open(location, context)) {
        return JobFile.parse(in.readNBytes(JobFile.MAX_BYTES + 1), location, overrides);
      }
    } catch (IOException | IllegalArgumentException e) {
      throw new InputException(given + ": cannot read the job file: " + e.getMessage(), e);
    }
  }

  private static String locate(String given, Context context) throws IOException {
    if (isRemote(given) || new File(Locations.display(given)).exists()) {
      return given;
    }
    if (!Sessions.isSubmitted()) {
      throw new InputException(
          given
              + ": there is no such job file. The working directory is "
              + new File("").getAbsolutePath());
    }
    for (String shipped : System.getProperty("spark.files", "").split(",", -1)) {
      if (shipped.endsWith("/" + given) || shipped.endsWith("#" + given)) {
        // Where it came from, if the driver can see that, since its paths are relative to there.
        URI uri = URI.create(shipped);
        if ("file".equals(uri.getScheme()) && new File(uri.getPath()).exists()) {
          return uri.getPath();
        }
        if (!shipped.matches("(file|https?|ftp|spark):.*")) {
          return new Path(uri.getScheme(), uri.getAuthority(), uri.getPath()).toString();
        }
        context.spark();
        return SparkFiles.get(given);
      }
    }
    return Remote.onDefaultFileSystem(given, context);
  }

  private static boolean isRemote(String location) {
    return Locations.display(location).matches("[a-zA-Z][a-zA-Z0-9+.-]+:/.*");
  }

  private static InputStream open(String location, Context context) throws IOException {
    if (isRemote(location)) {
      return Remote.open(location, context);
    }
    File file = new File(Locations.display(location));
    if (file.isDirectory()) {
      throw new FileNotFoundException("it is a folder. Name the YAML file itself.");
    }
    return new FileInputStream(file);
  }

  /** A class of its own, so that Hadoop's are loaded only when it is used. */
  private static final class Remote {
    static InputStream open(String location, Context context) throws IOException {
      Path path = new Path(location);
      return path.getFileSystem(context.hadoop()).open(path);
    }

    static String onDefaultFileSystem(String given, Context context) throws IOException {
      Path path = new Path(given);
      return path.getFileSystem(context.hadoop()).makeQualified(path).toString();
    }
  }
}
