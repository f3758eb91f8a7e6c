package io.fleetcal.config;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Paths in the spelling of Hadoop's {@code Path(String)}: nothing is percent-encoded, and globs
 * stay. It is all text, so that reading a job file loads none of Hadoop.
 */
public final class Locations {
  private static final Pattern ROOT = Pattern.compile("[a-zA-Z][a-zA-Z0-9+.-]+:(//[^/]*|(?=/))");

  private Locations() {}

  /** A path from the command line, made absolute. */
  public static String fromCommandLine(String path) {
    return resolve("file:" + System.getProperty("user.dir"), path);
  }

  /** A location as people write it: a local one without its scheme. */
  public static String display(String location) {
    return location.replaceFirst("^file:(//)?(?=/)", "");
  }

  static boolean hasScheme(String path) {
    return ROOT.matcher(path).lookingAt();
  }

  /** An absolute path with no scheme stays so, and means Hadoop's default file system. */
  static String resolve(String folder, String path) {
    return normalize(hasScheme(path) || path.startsWith("/") ? path : folder + "/" + path);
  }

  static String parent(String location) {
    return normalize(location + "/..");
  }

  private static String normalize(String location) {
    Matcher root = ROOT.matcher(location);
    int start = root.lookingAt() ? root.end() : 0;
    Deque<String> parts = new ArrayDeque<>();
    for (String part : location.substring(start).split("/", -1)) {
      if (part.equals("..")) {
        parts.pollLast();
      } else if (!part.isEmpty() && !part.equals(".")) {
        parts.add(part);
      }
    }
    return location.substring(0, start) + "/" + String.join("/", parts);
  }
}
