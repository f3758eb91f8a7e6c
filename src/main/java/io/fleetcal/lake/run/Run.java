package io.fleetcal.lake.run;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fleetcal.InputException;
import io.fleetcal.config.JobFile;
import io.fleetcal.config.Locations;
import io.fleetcal.config.Settings;
import io.fleetcal.lake.catalog.Namespace;
import io.fleetcal.lake.storage.Scans;
import io.fleetcal.lake.storage.Storage;
import io.fleetcal.lake.storage.StorageException;
import io.fleetcal.lake.table.PartFile;
import io.fleetcal.lake.table.Receipt;
import io.fleetcal.lake.table.Sink;
import io.fleetcal.lake.table.Table;
import io.fleetcal.numeric.Rounding;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * A run under way, on the driver. Tasks write straight to its folder. {@link #finish} removes the
 * files that were not accepted, then writes the manifest, then LATEST; so whenever the process
 * dies, the published run is whole. Closing an unfinished run removes all that it wrote.
 */
public final class Run implements AutoCloseable {
  /** What a run needs from the process. */
  public interface Host {
    Configuration hadoop();

    SparkSession spark();

    String sparkVersion();

    void warn(String message);

    /** Is told of each run as soon as it is whole, whatever becomes of its publication. */
    void wrote(StoredRun run);
  }

  private final Settings settings;
  private final Host host;
  private final OutputFolder output;
  private final Storage storage;
  private final String id;
  private final boolean isNewOutput;
  private final Lease lease;
  private final Manifest manifest;
  private final List<Table> tables;
  private final List<PartFile> parts = new ArrayList<>();
  private final Sink sink;
  private @Nullable StoredRun previous;
  private @Nullable Views views;
  private @Nullable CatalogTables catalogTables;
  private @Nullable LogHistory history;
  private boolean isWritten;

  private Run(String command, JobFile job, Settings settings, List<Table> tables, Host host)
      throws IOException {
    this.settings = settings;
    this.host = host;
    this.tables = new ArrayList<>(tables);
    // Before Spark starts, each call parses Hadoop's XML anew.
    Configuration hadoop = host.hadoop();
    output = OutputFolder.at(settings.output(), hadoop);
    storage = output.storage();
    isNewOutput = !storage.exists(output.root());
    id = RunIds.after(output.ids(output.runs()));
    manifest = Manifest.begin(id, command);
    manifest.json().put("started", Instant.now().toString());
    manifest.json().put("job_file", job.location()).put("job", job.toYaml());
    manifest.json().put("seed", settings.seed()).putObject("inputs");
    lease = Lease.take(output, id);
    try {
      sink = Sink.begin(id, folder(), lease.folder(), hadoop);
    } catch (IOException e) {
      lease.close();
      throw e;
    }
  }

  /** Begins a run that will hold these tables, even if they stay empty. */
  public static Run begin(
      String command, JobFile job, Settings settings, List<Table> tables, Host host) {

    Run run;
    try {
      run = new Run(command, job, settings, tables, host);
    } catch (IOException e) {
      throw StorageException.writing(new Path(settings.output()), e);
    }
    try {
      // Only under the lease is the published run safe from removal.
      run.previous = run.output.latest().orElse(null);
      run.tidy(new Retention(run.output)::sweep);
      List<String> results =
          tables.stream()
              .filter(table -> table.role() == Table.Role.RESULT)
              .map(Table::name)
              .toList();
      if (settings.views() != null) {
        Namespace database = new Namespace(host.spark(), "views", settings.views());
        run.views = new Views(database, results, run.lease.folder(), host::warn);
      }
      if (settings.tables() != null) {
        Namespace namespace = new Namespace(host.spark(), "tables", settings.tables());
        run.catalogTables = new CatalogTables(namespace, command, results);
      }
      return run;
    } catch (RuntimeException e) {
      run.close();
      throw e;
    }
  }

  public String id() {
    return id;
  }

  public OutputFolder output() {
    return output;
  }

  /** Where the run will stand once it is finished. */
  public String location() {
    return folder().toString();
  }

  /** The run that was published when this one began. It stays until this one ends. */
  public Optional<StoredRun> previous() {
    return Optional.ofNullable(previous);
  }

  public Sink sink() {
    return sink;
  }

  /** Adds a table that only some runs hold. */
  public void declare(Table table) {
    tables.add(table);
  }

  /** Takes a task's files into the run. */
  public synchronized void accept(Receipt receipt) {
    parts.addAll(receipt.parts());
  }

  /** Writes rows on the driver. */
  public void write(Consumer<Sink.Writer> rows) {
    try (Sink.Writer writer = sink.open()) {
      rows.accept(writer);
      accept(writer.finish());
    }
  }

  /** Puts a text file into the run's folder. */
  public void writeFile(String name, String text) {
    try {
      storage.write(new Path(folder(), name), text);
    } catch (IOException e) {
      throw StorageException.writing(new Path(folder(), name), e);
    }
  }

  /** The rows accepted so far. */
  public long rows(Table table) {
    return parts(table).stream().mapToLong(PartFile::rows).sum();
  }

  /** The rows accepted so far, which can be read until the run is finished. */
  public Dataset<Row> read(Table table) {
    List<String> files =
        parts(table).stream()
            .map(part -> new Path(sink.folderOf(table), part.name()).toString())
            .toList();
    return Scans.parquet(host.spark(), table.schema(), files);
  }

  /** The manifest so far, to which the job adds what it likes. */
  public ObjectNode manifest() {
    return manifest.json();
  }

  /** Records an input table's description in the manifest, under its {@code name}. */
  public void input(ObjectNode description) {
    manifest.section("inputs").set(description.path("name").asText(), description);
  }

  /** Has the catalog's tables and views show the whole history of the logs. */
  public void keeps(LogHistory ofLogs) {
    history = ofLogs;
  }

  /** Names the earlier runs whose logs must outlive keep_runs. */
  public void needsLogs(Collection<String> runIds) {
    new TreeSet<>(runIds).forEach(manifest.json().putArray("needs_logs")::add);
  }

  /**
   * Completes the run, and publishes it unless too many rows were rejected.
   *
   * @return whether it was published; if not, the user has been told why
   */
  public boolean finish(long inputRows, long rejectedRows) {
    double share = rejectedRows == 0 ? 0 : (double) rejectedRows / inputRows;
    boolean isPublished = share <= settings.maxRejected();
    manifest.json().put("status", isPublished ? "published" : "withheld");
    manifest.json().put("input_rows", inputRows).put("rejected_rows", rejectedRows);
    try {
      assemble();
      storage.replace(new Path(folder(), Manifest.FILE), manifest.sealed());
      isWritten = true;
      host.wrote(new StoredRun(output, folder(), manifest));
      if (isPublished) {
        publish();
      }
    } catch (IOException e) {
      throw StorageException.writing(folder(), e);
    }
    if (!isPublished) {
      host.warn(
          ("%d of %d input rows were rejected (%s), which is over max_rejected (%s). The run is"
                  + " not published. See why with: fleetcal show %s rejects")
              .formatted(
                  rejectedRows,
                  inputRows,
                  Rounding.percent(share),
                  settings.maxRejected(),
                  Locations.display(location())));
    }
    return isPublished;
  }

  /** The finished run. */
  StoredRun stored() {
    return output.run(id).orElseThrow();
  }

  /** Gives up the lease and applies keep_runs, which may remove the previous run. */
  @Override
  public void close() {
    if (!isWritten) {
      tidy(() -> storage.delete(folder()));
    }
    lease.close();
    if (isWritten) {

      tidy(() -> new Retention(output).apply(settings.keepRuns(), host::warn));
      followMovedLogs();
    } else if (isNewOutput) {
      storage.deleteIfEmpty(output.runs());
      storage.deleteIfEmpty(output.root());
    }
  }

  private void assemble() throws IOException {
    manifest
        .section("versions")
        .put("fleetcal", version())
        .put("spark", host.sparkVersion())
        .put("java", Runtime.version().toString());
    for (Table table : tables) {
      if (table.role() == Table.Role.RESULT) {
        manifest.section("counts").put(table.name(), rows(table));
      }
      if (table.role() != Table.Role.SCRATCH && parts(table).isEmpty()) {
        accept(new Receipt(List.of(sink.open().file(table).finish())));
      }
    }
    for (PartFile part : parts) {
      if (part.folder().startsWith(Table.scratch("").folder())) {
        continue;
      }
      if (tables.stream().noneMatch(table -> table.folder().equals(part.folder()))) {
        throw new IllegalStateException("the table " + part.folder() + " was not declared");
      }
      manifest.add(part);
    }
    sink.seal();
    for (Table table : tables) {
      if (table.role() != Table.Role.SCRATCH) {
        keepOnlyAccepted(table);
      }
    }
    manifest.json().put("finished", Instant.now().toString());
  }

  /** Of two runs at once, the one that began later stays published. */
  private void publish() throws IOException {
    Optional<StoredRun> current = output.latest();
    if (current.isPresent() && current.get().id().compareTo(id) > 0) {
      host.warn("the run " + current.get().id() + " began after this one, and stays the latest.");
      return;
    }
    storage.replace(new Path(output.root(), "LATEST"), id + "\n");
    try {
      storage.link(new Path(output.root(), "latest"), "runs/" + id);
    } catch (IOException | UnsupportedOperationException e) {
      host.warn("the link 'latest' could not be made; LATEST names the run.");
    }
    if (catalogTables != null) {
      catalogTables.publish(stored(), history);
    }
    if (views != null) {
      views.pointAt(stored(), history);
    }
  }

  /** The views of the history name folders, which keep_runs may just have moved. */
  private void followMovedLogs() {
    if (views == null || history == null || settings.keepRuns() == Settings.ALL_RUNS) {
      return;
    }
    try {
      Optional<StoredRun> published = output.latest();
      if (published.isPresent()) {
        views.pointHistoryAt(published.get(), history);
      }
    } catch (UncheckedIOException | InputException e) {
      host.warn(String.valueOf(e.getMessage()));
    }
  }

  private interface Chore {
    void run() throws IOException;
  }

  /** Housekeeping never fails a run. */
  private void tidy(Chore chore) {
    try {
      chore.run();
    } catch (IOException | UncheckedIOException | InputException e) {
      host.warn("old files were left in place: " + e.getMessage());
    }
  }

  private synchronized List<PartFile> parts(Table table) {
    return parts.stream().filter(part -> part.folder().equals(table.folder())).toList();
  }

  private Path folder() {
    return new Path(output.runs(), id);
  }

  /** Readers of a table's folder would otherwise count the rows of a repeated task twice. */
  private void keepOnlyAccepted(Table table) throws IOException {
    Map<String, PartFile> missing = new HashMap<>();
    parts(table).forEach(part -> missing.put(part.name(), part));
    for (FileStatus file : storage.entries(sink.folderOf(table))) {
      PartFile part = missing.get(file.getPath().getName());
      if (part == null) {
        storage.delete(file.getPath());
      } else if (part.bytes() == file.getLen()) {
        storage.makeDurable(file.getPath());
        missing.remove(part.name());
      }
    }
    if (!missing.isEmpty()) {
      throw new IOException(
          missing.values().iterator().next().path() + " has vanished or was cut short");
    }
  }

  private static String version() {
    return Objects.requireNonNullElse(Run.class.getPackage().getImplementationVersion(), "dev");
  }
}
