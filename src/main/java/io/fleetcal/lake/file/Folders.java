package io.fleetcal.lake.file;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.fleetcal.config.TableSpec;
import io.fleetcal.lake.text.Characters;
import java.net.URI;
import java.net.URLDecoder;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.hadoop.fs.Path;

/**
 * The columns that a file's path stands for: partition folders such as site=north, and its name.
 */
public final class Folders {
  public static final String FILE_NAME = "file_name";

  /** The column that answers this call of Spark's in files that Spark does not scan itself. */
  public static final String FILE_URI = "input_file_name()";

  private static final String NULL = "__HIVE_DEFAULT_PARTITION__";

  private Folders() {}

  /** The folders' values, and the file's name and URI if the table's settings mention them. */
  public static Map<String, String> columns(String file, TableSpec spec) {
    Map<String, String> columns =
        spec.isCatalog() ? new LinkedHashMap<>() : values(file, spec.source());
    if (spec.mentions(FILE_NAME)) {
      columns.putIfAbsent(
          FILE_NAME, Characters.composed(file.substring(file.lastIndexOf('/') + 1)));
    }
    if (spec.mentions("input_file_name") && !spec.isCatalog()) {
      columns.put(
          FILE_URI, new Path(file).toUri().toString().replaceFirst("^file:/(?!/)", "file:///"));
    }
    return columns;
  }

  /**
   * The values of the folders between the table's path and a file, and of those that end the path
   * itself. Null is the empty text.
   */
  private static Map<String, String> values(String file, String table) {
    String[] steps = new Path(file).toUri().getPath().split("/", -1);
    String[] root = new Path(table).toUri().getPath().split("/", -1);
    int first = 0;
    while (first < Math.min(root.length, steps.length - 1) && root[first].equals(steps[first])) {
      first++;
    }
    while (first > 0 && steps[first - 1].indexOf('=') > 0) {
      first--;
    }
    Map<String, String> values = new LinkedHashMap<>();
    for (int i = first; i < steps.length - 1; i++) {
      int equals = steps[i].indexOf('=');
      if (equals > 0) {
        String value = steps[i].substring(equals + 1);
        values.put(
            decoded(steps[i].substring(0, equals)),
            value.equals(NULL) ? "" : Characters.composed(decoded(value)));
      }
    }
    return values;
  }

  /** A file's path from the URI by which Spark names it. */
  public static String path(String uri) {
    try {
      return new Path(URI.create(uri)).toString();
    } catch (IllegalArgumentException e) {
      return uri;
    }
  }

  private static String decoded(String text) {
    try {
      return URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
    } catch (IllegalArgumentException e) {
      return text;
    }
  }
}
