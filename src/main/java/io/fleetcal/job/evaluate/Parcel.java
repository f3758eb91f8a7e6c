package io.fleetcal.job.evaluate;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;

/**
 * A value on its way between tasks, in Java's own serial form. A cluster may be set to Kryo, which
 * cannot take records.
 */
final class Parcel<T> implements Serializable {
  private static final long serialVersionUID = 1L;

  private final byte[] bytes;

  Parcel(T value) {
    ByteArrayOutputStream buffer = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(buffer)) {
      out.writeObject(value);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    bytes = buffer.toByteArray();
  }

  /** A fresh copy of the value. */
  @SuppressWarnings("unchecked") // The constructor wrote a T.
  T open() {
    try (ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(bytes))) {
      return (T) in.readObject();
    } catch (IOException | ClassNotFoundException e) {
      throw new IllegalStateException("a task's result could not be read", e);
    }
  }
}
