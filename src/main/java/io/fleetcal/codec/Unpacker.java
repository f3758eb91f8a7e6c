package io.fleetcal.codec;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads what a {@link Packer} wrote, in the same order. */
public final class Unpacker {
  private final byte[] buffer;
  private int position;

  // Record after record names the same standard.
  private String lastText = "";
  private int lastStart;
  private int lastEnd;

  public Unpacker(byte[] bytes) {
    buffer = bytes;
  }

  /** Passes over so many bytes, and gives their place. */
  private int skip(int bytes) {
    Objects.checkFromIndexSize(position, bytes, buffer.length);
    position += bytes;
    return position - bytes;
  }

  public boolean flag() {
    return buffer[position++] != 0;
  }

  public int count() {
    return (int) LittleEndian.INTS.get(buffer, skip(Integer.BYTES));
  }

  public long whole() {
    return (long) LittleEndian.LONGS.get(buffer, skip(Long.BYTES));
  }

  public double number() {
    return Double.longBitsToDouble(whole());
  }

  public double[] numbers() {
    double[] values = new double[count()];
    numbers(values, 0, values.length);
    return values;
  }

  public void numbers(double[] values, int from, int length) {
    for (int i = 0; i < length; i++) {
      values[from + i] = number();
    }
  }

  public byte[] bytes() {
    int start = skip(count());
    return Arrays.copyOfRange(buffer, start, position);
  }

  public String text() {
    return Objects.requireNonNull(optionalText());
  }

  public @Nullable String optionalText() {
    int length = count();
    if (length < 0) {
      return null;
    }
    int start = skip(length);
    if (!Arrays.equals(buffer, start, position, buffer, lastStart, lastEnd)) {
      lastText = new String(buffer, start, length, StandardCharsets.UTF_8);
      lastStart = start;
      lastEnd = position;
    }
    return lastText;
  }

  public <T> List<T> list(Function<Unpacker, T> each) {
    List<T> items = new ArrayList<>();
    for (int left = count(); left > 0; left--) {
      items.add(each.apply(this));
    }
    return items;
  }

  /** Reads a list whose items are a name and a value. */
  public <T> Map<String, T> map(Function<Unpacker, T> value) {
    Map<String, T> items = new TreeMap<>();
    for (int left = count(); left > 0; left--) {
      items.put(text(), value.apply(this));
    }
    return items;
  }

  public boolean isAtEnd() {
    return position == buffer.length;
  }
}
