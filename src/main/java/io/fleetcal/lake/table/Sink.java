package io.fleetcal.lake.table;

import io.fleetcal.lake.storage.ShippedConfiguration;
import io.fleetcal.lake.storage.Storage;
import io.fleetcal.lake.storage.StorageException;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import org.apache.hadoop.fs.Path;
import org.apache.spark.TaskContext;

/**
 * Lets one task write to several of a run's tables at once, so that no stage is computed twice.
 *
 * <pre>{@code
 * try (Sink.Writer writer = sink.open()) {
 *   writer.rows(PLANS).text(approach).number(u).end();
 *   return writer.finish();
 * }
 * }</pre>
 */
public final class Sink implements Serializable {
  private static final long serialVersionUID = 1L;

  private final String runId;
  private final String staging;
  private final ShippedConfiguration hadoop;

  public Sink(String runId, Path staging, ShippedConfiguration hadoop) {
    this.runId = runId;
    this.staging = staging.toString();
    this.hadoop = hadoop;
  }

  /** A writer for one thread, in a task or on the driver. */
  public Writer open() {
    return new Writer();
  }

  /** The files of one attempt at a task. */
  public final class Writer implements AutoCloseable {
    private final Map<String, RowWriter> tables = new LinkedHashMap<>();
    private final String name =
        String.format(
            Locale.ROOT, "part-%05d-%s.parquet", TaskContext.getPartitionId(), UUID.randomUUID());

    private Writer() {}

    public String runId() {
      return runId;
    }

    /** The table's rows. A file is made only with the first row. */
    public RowWriter rows(Table table) {
      return tables.computeIfAbsent(
          table.folder(), folder -> new RowWriter(table, () -> file(table)));
    }

    /** Completes the files. */
    public Receipt finish() {
      List<PartFile> parts = new ArrayList<>();
      tables.values().forEach(rows -> rows.finish().ifPresent(parts::add));
      tables.clear();
      return new Receipt(parts);
    }

    /** Gives up whatever was not finished. */
    @Override
    public void close() {
      tables.values().forEach(RowWriter::abandon);
      tables.clear();
    }

    public PartWriter file(Table table) {
      Path path = new Path(staging, table.folder() + "/" + name);
      try {
        return new PartWriter(table, path, new Storage(path, hadoop.get()), hadoop.get());
      } catch (IOException e) {
        throw StorageException.writing(path, e);
      }
    }
  }
}
