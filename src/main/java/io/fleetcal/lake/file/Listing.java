package io.fleetcal.lake.file;

import io.fleetcal.InputException;
import io.fleetcal.config.Locations;
import io.fleetcal.config.TableSpec;
import io.fleetcal.lake.catalog.TableFormat;
import io.fleetcal.lake.storage.SqlFault;
import io.fleetcal.lake.storage.Storage;
import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.GlobFilter;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Finds a table's files, and makes sure that the output is not among them. */
public final class Listing {
  /** Hidden files, notes, and what editors and copy tools make while they work. */
  private static final Pattern IGNORED =
      Pattern.compile(
          "(?i)[._].*|~\\$.*|.*(\\.(tmp|crc|md|_COPYING_)|_\\$folder\\$)"
              + "|readme(\\..*)?|thumbs\\.db|desktop\\.ini");

  private static final Pattern DATA =
      Pattern.compile(
          "(?i)[^.]*|.*\\.(parquet|parq|pq|xls[xm]?|(csv|tsv|tab|txt|xml)(\\.gz)?|c\\d+)");

  /** Deeper than any real table, so that only a loop of links gets there. */
  private static final int MAX_DEPTH = 32;

  private final TableSpec spec;
  private final FileSystem fs;
  private final String output;
  private final TableLogs logs;
  private final Map<String, InputFile> files = new TreeMap<>();

  private Listing(TableSpec spec, String output, Configuration hadoop) throws IOException {
    this.spec = spec;
    this.fs = Storage.fileSystem(new Path(spec.source()), hadoop);
    logs = new TableLogs(fs);
    try {
      this.output = canonical(output, hadoop);
    } catch (IOException | IllegalArgumentException e) {
      throw new InputException("output: cannot reach " + output + ": " + e.getMessage(), e);
    }
  }

  /** The files, in the order of their paths. */
  public static List<InputFile> of(TableSpec spec, String output, Configuration hadoop) {
    try {
      return new Listing(spec, output, hadoop).list(hadoop);
    } catch (IOException | IllegalArgumentException e) {
      throw new InputException(
          "%s: cannot list %s: %s"
              .formatted(spec.name(), Locations.display(spec.source()), e.getMessage()),
          e);
    }
  }

  /**
   * For a catalog table. Spark cannot name the files of every format, so the catalog is asked for
   * the table's folder too, and the folders above the output are searched for a log.
   */
  public static void refuseOverlap(
      TableSpec spec, Dataset<Row> table, String output, Configuration hadoop) {
    try {
      String outputFolder = canonical(output, hadoop);
      Set<Path> folders = new LinkedHashSet<>();
      Stream.of(table.inputFiles())
          .forEach(file -> folders.add(new Path(Folders.path(file)).getParent()));
      location(spec, table.sparkSession()).ifPresent(folders::add);
      for (Path folder : folders) {
        refuseOverlap(spec, canonical(folder.toString(), hadoop), outputFolder);
      }
      Path runs = new Path(outputFolder, "runs");
      Optional<TableLogs.Found> around =
          new TableLogs(Storage.fileSystem(runs, hadoop)).above(runs);
      if (around.isPresent()) {
        throw new InputException(
            "output: %s and %s overlap, so the table's upkeep could remove the runs. Give 'output' a folder of its own."
                .formatted(Locations.display(output), around.get().description()));
      }
    } catch (IOException | IllegalArgumentException e) {
      throw new InputException(
          spec.name() + ": cannot find the table's files: " + e.getMessage(), e);
    }
  }

  /** Empty for a view, and for whatever else the catalog does not describe. */
  private static Optional<Path> location(TableSpec spec, SparkSession spark) {
    try {
      List<Row> description =
          SqlFault.explained(
                  () -> spark.sql("DESCRIBE TABLE EXTENDED " + spec.source()), cause -> cause)
              .collectAsList();
      return TableFormat.detail(description, "Location")
          .filter(folder -> !folder.isBlank())
          .map(folder -> new Path(Folders.path(folder)));
    } catch (InputException e) {
      return Optional.empty();
    }
  }

  private List<InputFile> list(Configuration hadoop) throws IOException {
    Path source = new Path(spec.source());

    List<FileStatus> roots = matches(source);
    if (roots.isEmpty()) {
      throw new InputException(
          "%s: %s %s. Correct the path, which is relative to the job file."
              .formatted(
                  spec.name(),
                  isPattern(spec.source())
                      ? "no file matches"
                      : "there is no such file or folder as",
                  Locations.display(spec.source())));
    }
    for (FileStatus root : roots) {

      refuseOverlap(spec, canonical(root.getPath().toString(), hadoop), output);
      refuseTableAbove(root.getPath());
      if (root.isDirectory()) {
        descend(root.getPath(), 0);
      } else {
        add(root);
      }
    }
    if (files.isEmpty()) {
      throw new InputException(
          "%s: %s holds no Parquet file, CSV file or workbook."
              .formatted(spec.name(), Locations.display(spec.source())));
    }
    return List.copyOf(files.values());
  }

  /** Unlike Hadoop's own glob, this takes a step that exists as it is, and names with colons. */
  private List<FileStatus> matches(Path glob) throws IOException {
    if (fs.exists(glob)) {
      return List.of(fs.getFileStatus(glob));
    }
    List<FileStatus> found = new ArrayList<>();
    if (glob.getParent() == null || !isPattern(glob.toString())) {
      return found;
    }
    GlobFilter step = new GlobFilter(glob.getName());
    for (FileStatus parent : matches(glob.getParent())) {
      for (FileStatus entry :
          parent.isDirectory() ? fs.listStatus(parent.getPath()) : new FileStatus[0]) {
        if (step.accept(entry.getPath()) && !isIgnored(entry)) {
          found.add(entry);
        }
      }
    }
    return found;
  }

  private static boolean isPattern(String path) {
    return path.matches("(?s).*[*?\\[{].*");
  }

  private void descend(Path folder, int depth) throws IOException {
    if (depth > MAX_DEPTH) {
      throw new FileNotFoundException(folder + " lies too deep; look for a link that leads back");
    }
    List<FileStatus> entries = List.of(fs.listStatus(folder));
    refuse(logs.in(folder, entries));
    for (FileStatus entry : entries) {
      String name = entry.getPath().getName();
      if (isIgnored(entry)) {
        continue;
      }
      refuseTableAbove(entry.getPath());
      if (entry.isDirectory()) {
        descend(entry.getPath(), depth + 1);
      } else if (DATA.matcher(name).matches()) {
        add(entry);
      } else {
        throw new InputException(
            ("%s: %s is not named like a Parquet file, a CSV file or a workbook. Move it out of the folder, or name"
                    + " the table's files with a glob such as *.csv.")
                .formatted(spec.name(), Locations.display(entry.getPath().toString())));
      }
    }
  }

  /** On a local disk, a link may lead into a table too. */
  private void refuseTableAbove(Path path) throws IOException {
    refuse(logs.above(path));
    if ("file".equals(path.toUri().getScheme())) {
      refuse(logs.above(new Path(new File(path.toUri().getPath()).getCanonicalFile().toURI())));
    }
  }

  private void refuse(Optional<TableLogs.Found> table) {
    if (table.isPresent()) {
      throw table.get().refusal(spec);
    }
  }

  private static boolean isIgnored(FileStatus entry) {
    String name = entry.getPath().getName();
    return IGNORED.matcher(name).matches() && !(entry.isDirectory() && name.contains("="));
  }

  private void add(FileStatus file) {
    String path = file.getPath().toString();
    files.put(path, new InputFile(path, file.getLen(), file.getModificationTime()));
  }

  private static void refuseOverlap(TableSpec spec, String input, String output) {
    if (input.startsWith(output) || output.startsWith(input)) {
      throw new InputException(
          ("%s: the input %s and the output %s overlap, so a run could read or remove its own"
                  + " files. Give 'output' a folder of its own.")
              .formatted(spec.name(), Locations.display(input), Locations.display(output))
              .replace("/ ", " "));
    }
  }

  /** The full path with a slash at its end, and with a local disk's links followed. */
  private static String canonical(String location, Configuration hadoop) throws IOException {
    Path path = new Path(location);
    Path full = path.getFileSystem(hadoop).makeQualified(path);
    String text =
        "file".equals(full.toUri().getScheme())
            ? "file:" + new File(full.toUri().getPath()).getCanonicalPath()
            : full.toString();
    return text.endsWith("/") ? text : text + "/";
  }
}
