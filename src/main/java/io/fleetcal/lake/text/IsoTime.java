package io.fleetcal.lake.text;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.Temporal;
import org.jspecify.annotations.Nullable;

/**
 * The spelling that machines write, read without a regular expression since it comes in millions.
 */
final class IsoTime {
  private static final String SHAPE = "0000-00-00T00:00:00Z";

  private IsoTime() {}

  /** Null unless the text is a valid date, with or without minutes, seconds and Z. */
  static @Nullable Temporal parse(String text) {
    int length = text.length();
    if (length != 10 && length != 16 && length != 19 && length != 20) {
      return null;
    }
    for (int i = 0; i < length; i++) {
      char found = text.charAt(i);
      char shape = SHAPE.charAt(i);
      if (shape == '0'
          ? found < '0' || found > '9'
          : found != shape && !(shape == 'T' && found == ' ')) {
        return null;
      }
    }
    try {
      LocalDate date =
          LocalDate.of(100 * pair(text, 0) + pair(text, 2), pair(text, 5), pair(text, 8));
      if (length == 10) {
        return date;
      }
      LocalDateTime time =
          date.atTime(pair(text, 11), pair(text, 14), length > 16 ? pair(text, 17) : 0);
      return length == 20 ? time.toInstant(ZoneOffset.UTC) : time;
    } catch (DateTimeException e) {
      return null;
    }
  }

  private static int pair(String text, int at) {
    return 10 * (text.charAt(at) - '0') + text.charAt(at + 1) - '0';
  }
}
