package io.fleetcal.lake;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.LocalDate;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.parquet.column.ColumnWriter;
import org.apache.parquet.io.api.Binary;
import org.jspecify.annotations.Nullable;

/** Takes a table's rows, value by value in the order of its columns. */
public final class Rows {
  // Parquet's definition levels: a value, an empty list, a null in a list, a value in a list.
  private static final int VALUE = 1;
  private static final int EMPTY_LIST = 1;
  private static final int NULL_ELEMENT = 2;
  private static final int ELEMENT = 3;

  private final Table table;
  private final Table.Type[] types;
  private final Supplier<PartWriter> opener;
  private final @Nullable String[] lastText;
  private final Binary[] lastEncoded;
  private @Nullable PartWriter file;
  private ColumnWriter[] columns = {};
  private int at;

  Rows(Table table, Supplier<PartWriter> opener) {
    this.table = table;
    this.opener = opener;
    types = table.columns().stream().map(Table.Column::type).toArray(Table.Type[]::new);
    lastText = new String[types.length];
    lastEncoded = new Binary[types.length];
  }

  public Rows text(@Nullable String value) {
    if (value == null) {
      return none();
    }
    int column = at;
    ColumnWriter writer = next(Table.Type.TEXT);
    if (!value.equals(lastText[column])) {
      lastText[column] = value;
      lastEncoded[column] = encode(value);
    }
    writer.write(lastEncoded[column], 0, VALUE);
    return this;
  }

  /** NaN is written as null. */
  public Rows number(double value) {
    ColumnWriter writer = next(Table.Type.NUMBER);
    if (Double.isNaN(value)) {
      writer.writeNull(0, 0);
    } else {
      writer.write(value, 0, VALUE);
    }
    return this;
  }

  public Rows integer(int value) {
    next(Table.Type.INTEGER).write(value, 0, VALUE);
    return this;
  }

  public Rows count(long value) {
    next(Table.Type.COUNT).write(value, 0, VALUE);
    return this;
  }

  public Rows bool(boolean value) {
    next(Table.Type.BOOLEAN).write(value, 0, VALUE);
    return this;
  }

  public Rows time(long epochMicros) {
    next(Table.Type.TIME).write(epochMicros, 0, VALUE);
    return this;
  }

  public Rows date(@Nullable LocalDate value) {
    if (value == null) {
      return none();
    }
    next(Table.Type.DATE).write(Math.toIntExact(value.toEpochDay()), 0, VALUE);
    return this;
  }

  /** The caller must not change the array afterwards. */
  public Rows binary(byte @Nullable [] value) {
    if (value == null) {
      return none();
    }
    next(Table.Type.BINARY).write(Binary.fromConstantByteArray(value), 0, VALUE);
    return this;
  }

  /** NaN is written as a null element. */
  public Rows numbers(double... values) {
    ColumnWriter writer = next(Table.Type.NUMBERS);
    if (values.length == 0) {
      writer.writeNull(0, EMPTY_LIST);
    }
    for (int i = 0; i < values.length; i++) {
      if (Double.isNaN(values[i])) {
        writer.writeNull(Math.min(i, 1), NULL_ELEMENT);
      } else {
        writer.write(values[i], Math.min(i, 1), ELEMENT);
      }
    }
    return this;
  }

  public Rows texts(List<String> values) {
    ColumnWriter writer = next(Table.Type.TEXTS);
    if (values.isEmpty()) {
      writer.writeNull(0, EMPTY_LIST);
    }
    int repetition = 0;
    for (String value : values) {
      writer.write(encode(value), repetition, ELEMENT);
      repetition = 1;
    }
    return this;
  }

  /** A null, in a column of any type. */
  public Rows none() {
    next(types[Math.min(at, types.length - 1)]).writeNull(0, 0);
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

  Optional<Part> finish() {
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

  private ColumnWriter next(Table.Type type) {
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

  private static Binary encode(String value) {
    return Binary.fromConstantByteArray(value.getBytes(UTF_8));
  }
}
