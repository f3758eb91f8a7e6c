package io.fleetcal.lake.table;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.bytes.BytesUtils;
import org.apache.parquet.bytes.HeapByteBufferAllocator;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.page.PageWriter;
import org.apache.parquet.column.statistics.Statistics;
import org.apache.parquet.column.values.rle.RunLengthBitPackingHybridEncoder;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.jspecify.annotations.Nullable;

/**
 * One column of one row group, gathered in arrays and encoded a page at a time. Parquet's own
 * column writers, which encode and keep statistics value by value, took a third of a nightly run.
 */
final class ColumnChunk {
  private static final int PAGE_VALUES = 1 << 14;
  private static final int PAGE_BYTES = 256 << 10;

  /** Past this, texts are too varied for a dictionary to pay. */
  private static final int DICTIONARY_BYTES = 256 << 10;

  private final ColumnDescriptor column;
  private final PageWriter pages;
  private final int present;
  private final Map<String, Integer> dictionary = new HashMap<>();
  private ByteBuffer words = buffer(64);
  private ByteBuffer plain = buffer(64);
  private int[] indices = new int[64];

  /** For each value, twice its definition level plus its repetition level. */
  private byte[] levels = new byte[64];

  private int values;
  private int indexed;
  private int nulls;
  private boolean usesDictionary = true;
  private @Nullable String lastText;
  private int lastIndex;

  /** Bounds of all the chunk's texts or bytes so far, which bound each page's too. */
  private byte @Nullable [] lowest;

  private byte @Nullable [] highest;

  ColumnChunk(ColumnDescriptor column, PageWriter pages) {
    this.column = column;
    this.pages = pages;
    present = 2 * column.getMaxDefinitionLevel();
  }

  private static ByteBuffer buffer(int capacity) {
    return ByteBuffer.allocate(capacity).order(ByteOrder.LITTLE_ENDIAN);
  }

  private static ByteBuffer withRoom(ByteBuffer buffer, int bytes) {
    return buffer.remaining() >= bytes
        ? buffer
        : buffer(2 * buffer.capacity() + bytes).put(buffer.flip());
  }

  private void level(int level) {
    if (values == levels.length) {
      levels = Arrays.copyOf(levels, 2 * values);
      indices = Arrays.copyOf(indices, 2 * values);
    }
    levels[values++] = (byte) level;
  }

  /** Where to put a value of so many bytes. {@code repetition} is 1 past a list's first element. */
  ByteBuffer add(int repetition, int bytes) {
    level(present + repetition);
    plain = withRoom(plain, bytes);
    return plain;
  }

  void addNull(int repetition, int definition) {
    level(2 * definition + repetition);
    nulls++;
  }

  void addBytes(int repetition, byte[] bytes) {
    add(repetition, Integer.BYTES + bytes.length).putInt(bytes.length).put(bounded(bytes));
  }

  void addText(int repetition, String text) {
    if (!usesDictionary) {
      addBytes(repetition, text.getBytes(UTF_8));
      return;
    }
    if (!text.equals(lastText)) {
      Integer known = dictionary.get(text);
      lastIndex = known == null ? learn(text) : known;
      lastText = text;
    }
    level(present + repetition);
    indices[indexed++] = lastIndex;
  }

  private int learn(String text) {
    byte[] bytes = bounded(text.getBytes(UTF_8));
    words = withRoom(words, Integer.BYTES + bytes.length).putInt(bytes.length).put(bytes);
    dictionary.put(text, dictionary.size());
    return dictionary.size() - 1;
  }

  private byte[] bounded(byte[] bytes) {
    lowest = lowest == null || Arrays.compareUnsigned(bytes, lowest) < 0 ? bytes : lowest;
    highest = highest == null || Arrays.compareUnsigned(bytes, highest) > 0 ? bytes : highest;
    return bytes;
  }

  /** Called between rows. Gives the bytes that it holds. */
  long writeIfFull() throws IOException {
    boolean isTooVaried = usesDictionary && words.position() > DICTIONARY_BYTES;
    if (values >= PAGE_VALUES || plain.position() >= PAGE_BYTES || isTooVaried) {
      writePage();
      usesDictionary &= !isTooVaried;
    }
    return pages.getMemSize() + plain.position() + words.position();
  }

  @SuppressWarnings("deprecation") // Version 1 pages name their dictionary so, for old readers.
  void finish() throws IOException {
    writePage();
    if (!dictionary.isEmpty()) {
      pages.writeDictionaryPage(
          new DictionaryPage(written(words), dictionary.size(), Encoding.PLAIN_DICTIONARY));
    }
  }

  @SuppressWarnings("deprecation") // As above.
  private void writePage() throws IOException {
    if (values == 0) {
      return;
    }
    int rows = values;
    BytesInput repetitions = BytesInput.empty();
    if (column.getMaxRepetitionLevel() > 0) {
      repetitions = levels(1, 0);
      for (int i = 0; i < values; i++) {
        rows -= levels[i] & 1;
      }
    }
    BytesInput definitions = levels(BytesUtils.getWidthFromMaxInt(present / 2), 1);
    BytesInput data =
        indexed > 0 ? indices() : type() == PrimitiveTypeName.BOOLEAN ? bits() : written(plain);
    pages.writePage(
        BytesInput.concat(repetitions, definitions, data),
        values,
        rows,
        statistics(),
        Encoding.RLE,
        Encoding.RLE,
        indexed > 0 ? Encoding.PLAIN_DICTIONARY : Encoding.PLAIN);
    plain.clear();
    values = 0;
    indexed = 0;
    nulls = 0;
  }

  private PrimitiveTypeName type() {
    return column.getPrimitiveType().getPrimitiveTypeName();
  }

  private static BytesInput written(ByteBuffer buffer) {
    return BytesInput.from(buffer.array(), buffer.arrayOffset(), buffer.position());
  }

  private RunLengthBitPackingHybridEncoder encoder(int width) {
    return new RunLengthBitPackingHybridEncoder(
        width, 256, PAGE_BYTES, HeapByteBufferAllocator.getInstance());
  }

  /** The repetition levels with a shift of 0, and the definition levels with 1. */
  private BytesInput levels(int width, int shift) throws IOException {
    BytesInput encoded;
    if (shift == 1 && nulls == 0) {
      encoded =
          BytesInput.concat(
              BytesInput.fromUnsignedVarInt(values << 1),
              BytesInput.from(new byte[] {(byte) (present / 2)}));
    } else {
      RunLengthBitPackingHybridEncoder encoder = encoder(width);
      for (int i = 0; i < values; i++) {
        encoder.writeInt(shift == 0 ? levels[i] & 1 : levels[i] >> 1);
      }
      encoded = encoder.toBytes();
    }
    return BytesInput.concat(BytesInput.fromInt((int) encoded.size()), encoded);
  }

  private BytesInput indices() throws IOException {
    int width = BytesUtils.getWidthFromMaxInt(dictionary.size() - 1);
    RunLengthBitPackingHybridEncoder encoder = encoder(width);
    for (int i = 0; i < indexed; i++) {
      encoder.writeInt(indices[i]);
    }
    return BytesInput.concat(BytesInput.from(new byte[] {(byte) width}), encoder.toBytes());
  }

  /** Booleans are gathered as a byte each. */
  private BytesInput bits() {
    byte[] bits = new byte[(plain.position() + 7) / 8];
    for (int i = 0; i < plain.position(); i++) {
      bits[i >> 3] |= (byte) (plain.get(i) << (i & 7));
    }
    return BytesInput.from(bits);
  }

  private Statistics<?> statistics() {
    Statistics<?> statistics = Statistics.createStats(column.getPrimitiveType());
    statistics.incrementNumNulls(nulls);
    int end = plain.position();
    switch (type()) {
      case DOUBLE -> {
        for (int at = 0; at < end; at += Double.BYTES) {
          statistics.updateStats(plain.getDouble(at));
        }
      }
      case INT64 -> {
        for (int at = 0; at < end; at += Long.BYTES) {
          statistics.updateStats(plain.getLong(at));
        }
      }
      case INT32 -> {
        for (int at = 0; at < end; at += Integer.BYTES) {
          statistics.updateStats(plain.getInt(at));
        }
      }
      case BOOLEAN -> {
        for (int at = 0; at < end; at++) {
          statistics.updateStats(plain.get(at) != 0);
        }
      }
      default -> {
        if (lowest != null && highest != null && nulls < values) {
          statistics.updateStats(Binary.fromConstantByteArray(lowest));
          statistics.updateStats(Binary.fromConstantByteArray(highest));
        }
      }
    }
    return statistics;
  }
}
