package io.fleetcal.lake.table;

import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntConsumer;
import java.util.function.IntPredicate;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.hadoop.api.WriteSupport;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.io.api.RecordConsumer;
import org.jspecify.annotations.Nullable;

/** Hands parquet-java a row of a {@link Table}, as {@link RowWriter} gathers it. */
final class RowWriteSupport extends WriteSupport<@Nullable Object[]> {
  private final Table table;
  private final Table.Column[] columns;
  private @Nullable RecordConsumer consumer;

  /** Each column's last text, and its bytes: most rows repeat the id of the row before. */
  private final String[] lastText;

  private final Binary[] lastBytes;

  RowWriteSupport(Table table) {
    this.table = table;
    columns = table.columns().toArray(Table.Column[]::new);
    lastText = new String[columns.length];
    lastBytes = new Binary[columns.length];
  }

  @Override
  public WriteContext init(Configuration hadoop) {
    return new WriteContext(table.parquetSchema(), Map.of());
  }

  @Override
  public void prepareForWrite(RecordConsumer consumer) {
    this.consumer = consumer;
  }

  @Override
  public void write(@Nullable Object[] row) {
    RecordConsumer out = Objects.requireNonNull(consumer);
    out.startMessage();
    for (int column = 0; column < row.length; column++) {
      if (row[column] != null) {
        out.startField(columns[column].name(), column);
        writeValue(out, column, row[column]);
        out.endField(columns[column].name(), column);
      }
    }
    out.endMessage();
  }

  private void writeValue(RecordConsumer out, int column, Object value) {
    switch (columns[column].type()) {
      case TEXT -> out.addBinary(utf8(column, (String) value));
      case NUMBER -> out.addDouble((Double) value);
      case INTEGER, DATE -> out.addInteger((Integer) value);
      case COUNT, TIME -> out.addLong((Long) value);
      case BOOLEAN -> out.addBoolean((Boolean) value);
      case BINARY -> out.addBinary(Binary.fromConstantByteArray((byte[]) value));
      case NUMBERS -> {
        double[] numbers = (double[]) value;
        writeList(
            out, numbers.length, i -> !Double.isNaN(numbers[i]), i -> out.addDouble(numbers[i]));
      }
      case TEXTS -> {
        String[] texts = (String[]) value;
        writeList(out, texts.length, i -> true, i -> out.addBinary(utf8(column, texts[i])));
      }
    }
  }

  /** Parquet's three-level list, in which an empty list and a null element are fields left out. */
  private static void writeList(
      RecordConsumer out, int size, IntPredicate isPresent, IntConsumer element) {
    out.startGroup();
    if (size > 0) {
      out.startField("list", 0);
      for (int i = 0; i < size; i++) {
        out.startGroup();
        if (isPresent.test(i)) {
          out.startField("element", 0);
          element.accept(i);
          out.endField("element", 0);
        }
        out.endGroup();
      }
      out.endField("list", 0);
    }
    out.endGroup();
  }

  private Binary utf8(int column, String text) {
    if (!text.equals(lastText[column])) {
      lastText[column] = text;
      lastBytes[column] = Binary.fromConstantByteArray(text.getBytes(StandardCharsets.UTF_8));
    }
    return lastBytes[column];
  }
}
