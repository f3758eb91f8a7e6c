package io.fleetcal.codec;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collection;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Writes values as little-endian bytes for an {@link Unpacker}. Doubles keep every bit. */
public final class Packer {
  private byte[] buffer = new byte[256];
  private int size;

  // Record after record names the same standard.
  private String lastText = "";
  private byte[] lastBytes = {};

  /** Makes room for so many more bytes, and gives their place. It may replace the buffer. */
  private int reserve(int bytes) {
    if (buffer.length - size < bytes) {
      buffer = Arrays.copyOf(buffer, Math.max(2 * buffer.length, size + bytes));
    }
    size += bytes;
    return size - bytes;
  }

  public Packer flag(boolean value) {
    int at = reserve(1);
    buffer[at] = (byte) (value ? 1 : 0);
    return this;
  }

  public Packer count(int value) {
    int at = reserve(Integer.BYTES);
    LittleEndian.INTS.set(buffer, at, value);
    return this;
  }

  public Packer whole(long value) {
    int at = reserve(Long.BYTES);
    LittleEndian.LONGS.set(buffer, at, value);
    return this;
  }

  public Packer number(double value) {
    return whole(Double.doubleToRawLongBits(value));
  }

  /** Writes the length too. */
  public Packer numbers(double[] values) {
    return count(values.length).numbers(values, 0, values.length);
  }

  public Packer numbers(double[] values, int from, int length) {
    int at = reserve(length * Double.BYTES);
    for (int i = 0; i < length; i++) {
      LittleEndian.LONGS.set(
          buffer, at + i * Double.BYTES, Double.doubleToRawLongBits(values[from + i]));
    }
    return this;
  }

  public Packer bytes(byte[] values) {
    int at = count(values.length).reserve(values.length);
    System.arraycopy(values, 0, buffer, at, values.length);
    return this;
  }

  public Packer text(@Nullable String value) {
    if (value == null) {
      return count(-1);
    }
    if (!value.equals(lastText)) {
      lastText = value;
      lastBytes = value.getBytes(StandardCharsets.UTF_8);
    }
    return bytes(lastBytes);
  }

  /** What was written since the last call. */
  public byte[] take() {
    byte[] written = Arrays.copyOf(buffer, size);
    size = 0;
    return written;
  }

  /** Writes the number of items, and then lets {@code each} write them. */
  public <T> Packer list(Collection<T> items, Consumer<T> each) {
    count(items.size());
    items.forEach(each);
    return this;
  }
}
