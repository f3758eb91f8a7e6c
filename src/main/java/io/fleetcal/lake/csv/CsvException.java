package io.fleetcal.lake.csv;

import java.io.IOException;

/** A file that cannot be read as CSV. The message has cause and remedy, but not the file's name. */
public final class CsvException extends IOException {
  private static final long serialVersionUID = 1L;

  CsvException(String message) {
    super(message);
  }
}
