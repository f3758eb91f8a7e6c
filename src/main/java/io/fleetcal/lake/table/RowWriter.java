package io.fleetcal.lake.table;

import java.time.LocalDate;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Takes a table's rows, value by value in the order of its columns. */
public final class RowWriter {
  // Parquet's definition levels: an empty list, and a null in a list.

  private static final int EMPTY_LIST = 1;
  private static final int NULL_ELEMENT = 2;

  private final Table table;
  private final Table.Type[] types;
  private final Supplier<PartWriter> opener;

  private @Nullable PartWriter file;
  private ColumnChunk[] columns = {};
  private int at;

  RowWriter(Table table, Supplier<PartWriter> opener) {
    this.table = table;
    this.opener = opener;
    types = table.columns().stream().map(Table.Column::type).toArray(Table.Type[]::new);
  }

  public RowWriter text(@Nullable String value) {
    if (value == null) {
      return none();
    }
    next(Table.Type.TEXT).addText(0, value);
    return this;
  }

  /** NaN is written as null. */
  public RowWriter number(double value) {
    ColumnChunk writer = next(Table.Type.NUMBER);
    if (Double.isNaN(value)) {
      writer.addNull(0, 0);
    } else {
      writer.add(0, Double.BYTES).putDouble(value);
    }
    return this;
  }

  public RowWriter integer(int value) {
    next(Table.Type.INTEGER).add(0, Integer.BYTES).putInt(value);
    return this;
  }

  public RowWriter count(long value) {
    next(Table.Type.COUNT).add(0, Long.BYTES).putLong(value);
    return this;
  }

  public RowWriter bool(boolean value) {
    next(Table.Type.BOOLEAN).add(0, 1).put((byte) (value ? 1 : 0));
    return this;
  }

  public RowWriter time(long epochMicros) {
    next(Table.Type.TIME).add(0, Long.BYTES).putLong(epochMicros);
    return this;
  }

  public RowWriter date(@Nullable LocalDate value) {
    if (value == null) {
      return none();
    }
    next(Table.Type.DATE).add(0, Integer.BYTES).putInt(Math.toIntExact(value.toEpochDay()));
    return this;
  }

  /** The caller must not change the array afterwards. */
  public RowWriter binary(byte @Nullable [] value) {
    if (value == null) {
      return none();
    }
    next(Table.Type.BINARY).addBytes(0, value);
    return this;
  }

  /** NaN is written as a null element. */
  public RowWriter numbers(double... values) {
    ColumnChunk writer = next(Table.Type.NUMBERS);
    if (values.length == 0) {
      writer.addNull(0, EMPTY_LIST);
    }
    for (int i = 0; i < values.length; i++) {
      if (Double.isNaN(values[i])) {
        writer.addNull(Math.min(i, 1), NULL_ELEMENT);
      } else {
        writer.add(Math.min(i, 1), Double.BYTES).putDouble(values[i]);
      }
    }
    return this;
  }

  public RowWriter texts(List<String> values) {
    ColumnChunk writer = next(Table.Type.TEXTS);
    if (values.isEmpty()) {
      writer.addNull(0, EMPTY_LIST);
    }
    int repetition = 0;
    for (String value : values) {
      writer.addText(repetition, value);
      repetition = 1;
    }
    return this;
  }

  /** A null, in a column of any type. */
  public RowWriter none() {
    next(types[Math.min(at, types.length - 1)]).addNull(0, 0);
    return this;
  }

  /** Ends the row. */
  public void end() {
    if (file == null || at != types.length) {
      throw new IllegalStateException(
          "a row of %s has %d of its %d values".formatted(table.name(), at, types.length));
    }
    file.endRow();
    at = 0;
  }

  Optional<PartFile> finish() {
    if (at != 0) {
      throw new IllegalStateException("the last row of " + table.name() + " was not ended");
    }
    return Optional.ofNullable(file).map(PartWriter::finish);
  }

  void abandon() {
    if (file != null) {
      file.abandon();
    }
  }

  private ColumnChunk next(Table.Type type) {
    if (at >= columns.length || types[at] != type) {
      openFor(type);
    }
    return columns[at++];
  }

  private void openFor(Table.Type type) {
    if (at >= types.length || types[at] != type) {
      throw new IllegalStateException(
          "value %d of a row of %s cannot be %s".formatted(at + 1, table.name(), type));
    }
    file = opener.get();
    columns = file.columns();
  }
}
