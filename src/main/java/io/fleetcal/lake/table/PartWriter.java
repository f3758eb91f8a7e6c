package io.fleetcal.lake.table;

import io.fleetcal.lake.storage.Storage;
import io.fleetcal.lake.storage.StorageException;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Map;
import java.util.zip.CRC32C;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.parquet.bytes.HeapByteBufferAllocator;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ParquetProperties;
import org.apache.parquet.hadoop.CodecFactory;
import org.apache.parquet.hadoop.ColumnChunkPageWriteStore;
import org.apache.parquet.hadoop.ParquetFileWriter;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.io.OutputFile;
import org.apache.parquet.io.PositionOutputStream;
import org.apache.parquet.schema.MessageType;

/** Writes one Parquet file column by column, and takes its checksum on the way. */
public final class PartWriter {
  /** Small, since a task holds one row group of each of its tables in memory. */
  private static final long ROW_GROUP_BYTES = 16 << 20;

  private static final int PAGE_BYTES = 256 << 10;
  private static final int ROWS_BETWEEN_CHECKS = 32;

  private final Table table;
  private final Path path;
  private final MessageType schema;

  private final CodecFactory codecs;
  private final Output out;
  private final ParquetFileWriter file;
  private final ColumnChunk[] columns;
  private ColumnChunkPageWriteStore pages;

  private long rowsInGroup;
  private long rows;

  PartWriter(Table table, Path path, Storage storage, Configuration hadoop) throws IOException {
    this.table = table;
    this.path = path;
    schema = table.parquetSchema();
    codecs = new CodecFactory(hadoop, PAGE_BYTES);
    out = new Output(new BufferedOutputStream(storage.create(path), 1 << 16));
    file =
        new ParquetFileWriter(
            out, schema, ParquetFileWriter.Mode.OVERWRITE, ROW_GROUP_BYTES, 0, 64, 256, true);
    file.start();
    columns = new ColumnChunk[table.columns().size()];
    beginGroup();
  }

  /** The current writer of each column. The array stays the same from group to group. */
  ColumnChunk[] columns() {
    return columns;
  }

  void endRow() {
    if (++rowsInGroup % ROWS_BETWEEN_CHECKS != 0) {
      return;
    }
    try {
      long bytes = 0;
      for (ColumnChunk column : columns) {
        bytes += column.writeIfFull();
      }
      if (bytes > ROW_GROUP_BYTES) {
        endGroup();
        beginGroup();
      }
    } catch (IOException e) {
      throw StorageException.writing(path, e);
    }
  }

  public PartFile finish() {
    try {
      endGroup();
      file.end(Map.of());
    } catch (IOException e) {
      abandon();
      throw StorageException.writing(path, e);
    }
    codecs.release();
    return new PartFile(
        table.folder(), path.getName(), rows, out.position, out.checksum.getValue());
  }

  void abandon() {
    try {
      out.close();
    } catch (IOException e) {
      // The fault that led here is the one to report, and the file goes with the staging folder.
    }
  }

  @SuppressWarnings("deprecation") // The only constructor that Spark 3.5's Parquet has too.
  private void beginGroup() {
    pages =
        new ColumnChunkPageWriteStore(
            codecs.getCompressor(CompressionCodecName.SNAPPY),
            schema,
            HeapByteBufferAllocator.getInstance(),
            ParquetProperties.DEFAULT_COLUMN_INDEX_TRUNCATE_LENGTH,
            true);

    for (int i = 0; i < columns.length; i++) {
      ColumnDescriptor column = schema.getColumns().get(i);
      columns[i] = new ColumnChunk(column, pages.getPageWriter(column));
    }
  }

  private void endGroup() throws IOException {
    if (rowsInGroup > 0) {
      file.startBlock(rowsInGroup);
      for (ColumnChunk column : columns) {
        column.finish();
      }
      pages.flushToFileWriter(file);
      file.endBlock();
    }

    rows += rowsInGroup;
    rowsInGroup = 0;
  }

  private static final class Output extends PositionOutputStream implements OutputFile {
    private final OutputStream stream;
    private final CRC32C checksum = new CRC32C();
    private long position;
    private boolean isClosed;

    Output(OutputStream stream) {
      this.stream = stream;
    }

    @Override
    public long getPos() {
      return position;
    }

    @Override
    public void write(int b) throws IOException {
      stream.write(b);
      checksum.update(b);
      position++;
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      stream.write(bytes, offset, length);
      checksum.update(bytes, offset, length);
      position += length;
    }

    @Override
    public void close() throws IOException {
      if (!isClosed) {
        isClosed = true;
        stream.close();
      }
    }

    @Override
    public PositionOutputStream create(long blockSize) {
      return this;
    }

    @Override
    public PositionOutputStream createOrOverwrite(long blockSize) {
      return this;
    }

    @Override
    public boolean supportsBlockSize() {
      return false;
    }

    @Override
    public long defaultBlockSize() {
      return 0;
    }
  }
}
