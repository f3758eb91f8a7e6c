package io.fleetcal.lake.input;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.fleetcal.InputException;
import io.fleetcal.config.TableSpec;
import io.fleetcal.lake.csv.CsvException;
import io.fleetcal.lake.csv.CsvFormat;
import io.fleetcal.lake.csv.Piece;
import io.fleetcal.lake.csv.QuoteScan;
import io.fleetcal.lake.storage.Storage;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedSet;
import java.util.zip.GZIPInputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.Path;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.jspecify.annotations.Nullable;

/**
 * A file whose format and columns are known.
 *
 * @param fields its own columns, then those of the key=value folders above it
 * @param csv null for Parquet
 * @param writer the program that a Parquet file says it came from
 */
record TableFile(
    InputFile file,
    List<Field> fields,
    Map<String, String> folderValues,
    @Nullable CsvFormat csv,
    String writer)
    implements Serializable {

  static TableFile inspect(InputFile file, TableSpec spec, Configuration hadoop) {
    try {
      CsvFormat csv = null;
      String writer = "";
      List<Field> fields = new ArrayList<>();
      if (isParquet(file, hadoop)) {
        FileMetaData footer = ParquetCursor.footer(file, hadoop);
        footer.getSchema().getFields().forEach(type -> fields.add(ParquetTypes.field(type)));
        writer = String.valueOf(footer.getCreatedBy());
      } else {
        try (InputStream in = bytes(file, 0, hadoop)) {
          csv = CsvFormat.of(in.readNBytes(CsvFormat.HEAD_BYTES), spec);
        }
        csv.names().forEach(name -> fields.add(Field.text(name, Field.Scan.NEVER)));
      }
      Map<String, String> folderValues = Folders.values(file.path(), spec.source());
      folderValues
          .keySet()
          .removeIf(key -> fields.stream().anyMatch(field -> field.name().equalsIgnoreCase(key)));
      folderValues.keySet().forEach(key -> fields.add(Field.text(key, Field.Scan.FOLDER)));
      return new TableFile(file, fields, folderValues, csv, writer);
    } catch (IOException | RuntimeException e) {
      throw unreadable(file, e);
    }
  }

  static InputException unreadable(InputFile file, Exception cause) {
    if (cause instanceof InputException known) {
      return known;
    }
    if (cause instanceof CsvException) {
      String message = String.valueOf(cause.getMessage());
      return new InputException(
          file.display() + (message.startsWith("line ") ? ", " : ": ") + message);
    }
    return ReadFailure.of(file.display(), cause);
  }

  List<String> names() {
    return fields.stream().map(Field::name).toList();
  }

  boolean hasOwnColumns() {
    return fields.size() > folderValues.size();
  }

  boolean canBeSplit() {
    return csv != null && csv.canBeSplit() && !isZipped(file);
  }

  QuoteScan scan(long from, long to, Configuration hadoop) {
    try {
      return Objects.requireNonNull(csv).scan(at -> bytes(file, at, hadoop), from, to);
    } catch (IOException e) {
      throw unreadable(file, e);
    }
  }

  /** Of a Parquet file, only the given fields are read. */
  Cursor open(SortedSet<Integer> needed, Piece piece, Configuration hadoop) throws IOException {
    Cursor own =
        csv == null
            ? new ParquetCursor(file, needed, fields.size(), hadoop)
            : new CsvCursor(
                csv.open(at -> bytes(file, at, hadoop), piece), csv.names().size(), fields.size());
    return folderValues.isEmpty()
        ? own
        : new WithFolders(own, List.copyOf(folderValues.values()), fields.size());
  }

  private static boolean isParquet(InputFile file, Configuration hadoop) throws IOException {
    if (file.name().matches("(?i).*\\.(parquet|parq|pq)")) {
      return true;
    }
    try (InputStream in = bytes(file, 0, hadoop)) {
      String magic = new String(in.readNBytes(5), ISO_8859_1);
      if (magic.startsWith("PK\3\4") || magic.startsWith("\u00d0\u00cf\21\u00e0")) {
        throw new InputException(
            file.display() + " is a workbook or a ZIP archive. Save its table as CSV.");
      }
      return magic.equals("PAR1\25");
    }
  }

  private static boolean isZipped(InputFile file) {
    return file.name().matches("(?i).*\\.gz");
  }

  private static InputStream bytes(InputFile file, long position, Configuration hadoop)
      throws IOException {
    Path path = new Path(file.path());
    FSDataInputStream in = Storage.fileSystem(path, hadoop).open(path);
    try {
      if (!isZipped(file)) {
        in.seek(position);
        return in;
      }
      InputStream text = new GZIPInputStream(in, 1 << 16);
      text.skipNBytes(position);
      return text;
    } catch (IOException e) {
      in.close();
      throw e;
    }
  }

  private record CsvCursor(CsvFormat.Records records, int names, int width) implements Cursor {
    @Override
    public @Nullable Stored next() throws IOException {
      List<String> cells = records.next();
      if (cells == null) {
        return null;
      }
      // Cells beyond the header come last, so that a reject still holds the whole row.
      int extra = records.fault() == null ? 0 : cells.size() - names;
      @Nullable Object[] values = new Object[width + extra];
      for (int i = 0; i < Math.min(cells.size(), names + extra); i++) {
        values[i < names ? i : i - names + width] = cells.get(i).isEmpty() ? null : cells.get(i);
      }
      return new Stored(values, records.line(), records.fault());
    }

    @Override
    public void close() throws IOException {
      records.close();
    }
  }

  private record WithFolders(Cursor own, List<String> constants, int width) implements Cursor {
    @Override
    public @Nullable Stored next() throws IOException {
      Stored row = own.next();
      for (int i = 0; row != null && i < constants.size(); i++) {
        String value = constants.get(i);
        row.values()[width - constants.size() + i] = value.isEmpty() ? null : value;
      }
      return row;
    }

    @Override
    public void close() throws IOException {
      own.close();
    }
  }
}
