package io.fleetcal.job.fleet.input;

import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.RandomAccess;
import org.jspecify.annotations.Nullable;

/**
 * One instrument's records. A long history goes to a temporary file, page by page, so that it can
 * be read again and again in a small heap. Reading in order is fast.
 */
final class RecordBuffer extends AbstractList<CalibrationRecord>
    implements RandomAccess, AutoCloseable {
  private static final int PAGE = 1 << 15;

  private final List<CalibrationRecord> tail = new ArrayList<>();
  private final List<Long> ends = new ArrayList<>(0);
  private @Nullable FileChannel file;
  private List<CalibrationRecord> page = List.of();
  private int pageNumber = -1;

  @Override
  public boolean add(CalibrationRecord row) {
    if (tail.size() == PAGE) {
      spill();
    }
    return tail.add(row);
  }

  @Override
  public CalibrationRecord get(int index) {
    int number = index / PAGE;
    if (number == ends.size()) {
      return tail.get(index % PAGE);
    }
    if (number != pageNumber) {
      load(number);
    }
    return page.get(index % PAGE);
  }

  @Override
  public int size() {
    return ends.size() * PAGE + tail.size();
  }

  private void spill() {
    Packer packer = new Packer();
    tail.forEach(row -> row.pack(packer));
    tail.clear();
    try {
      if (file == null) {
        Path path = Files.createTempFile("fleetcal-records", ".bin");
        file =
            FileChannel.open(
                path,
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
      }
      for (ByteBuffer bytes = ByteBuffer.wrap(packer.take()); bytes.hasRemaining(); ) {
        file.write(bytes);
      }
      ends.add(file.position());
    } catch (IOException e) {
      throw failure(e);
    }
  }

  private void load(int number) {
    long start = number == 0 ? 0 : ends.get(number - 1);
    ByteBuffer bytes = ByteBuffer.allocate((int) (ends.get(number) - start));
    try {
      while (bytes.hasRemaining()) {
        if (Objects.requireNonNull(file).read(bytes, start + bytes.position()) < 0) {
          throw new IOException("the file was cut short");
        }
      }
    } catch (IOException e) {
      throw failure(e);
    }
    Unpacker in = new Unpacker(bytes.array());
    page = new ArrayList<>(PAGE);
    for (int i = 0; i < PAGE; i++) {
      page.add(CalibrationRecord.unpack(in));
    }
    pageNumber = number;
  }

  @Override
  public void close() {
    try {
      if (file != null) {
        file.close();
      }
    } catch (IOException e) {
      throw failure(e);
    }
  }

  private static UncheckedIOException failure(IOException e) {
    return new UncheckedIOException(
        "a long history could not be kept in %s (%s). Free space there, or set java.io.tmpdir."
            .formatted(System.getProperty("java.io.tmpdir"), e.getMessage()),
        e);
  }
}
