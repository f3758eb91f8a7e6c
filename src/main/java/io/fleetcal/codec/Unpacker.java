package io.fleetcal.codec;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads what a {@link Packer} wrote, in the same order. */
public final class Unpacker {
  private final ByteBuffer buffer;

  public Unpacker(byte[] bytes) {
    buffer = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  public boolean flag() {
    return buffer.get() != 0;
  }

  public int count() {
    return buffer.getInt();
  }

  public long whole() {
    return buffer.getLong();
  }

  public double number() {
    return buffer.getDouble();
  }

  public double[] numbers() {
    double[] values = new double[count()];
    numbers(values, 0, values.length);
    return values;
  }

  public void numbers(double[] values, int from, int length) {
    for (int i = 0; i < length; i++) {
      values[from + i] = buffer.getDouble();
    }
  }

  public byte[] bytes() {
    return bytes(count());
  }

  private byte[] bytes(int length) {
    byte[] values = new byte[length];
    buffer.get(values);
    return values;
  }

  public String text() {
    return Objects.requireNonNull(optionalText());
  }

  public @Nullable String optionalText() {
    int length = count();
    return length < 0 ? null : new String(bytes(length), StandardCharsets.UTF_8);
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
    return !buffer.hasRemaining();
  }
}
