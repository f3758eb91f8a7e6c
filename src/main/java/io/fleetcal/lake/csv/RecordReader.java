package io.fleetcal.lake.csv;

import io.fleetcal.lake.csv.Lexer.State;
import io.fleetcal.lake.file.FormatException;
import io.fleetcal.lake.text.Characters;
import java.io.Closeable;
import java.io.IOException;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the records of CSV text as trimmed cells, and skips those in which every cell is empty. */
final class RecordReader implements Closeable {
  /** Far above any real record; an unclosed quote would otherwise take in the whole file. */
  private static final int MAX_RECORD_UNITS = 16 << 20;

  private final Reader in;
  private final Encoding encoding;
  private final char delimiter;
  private final long limit;
  private final char[] buffer = new char[1 << 15];
  private char[] cell = new char[256];
  private int at;
  private int filled;
  private long position;
  private char previous;
  private long line;
  private long recordLine;
  private boolean isTerminated;

  /** Reads the records that begin within the first {@code limit} code units. */
  RecordReader(Reader in, Encoding encoding, char delimiter, long firstLine, long limit) {
    this.in = in;
    this.encoding = encoding;
    this.delimiter = delimiter;
    this.line = firstLine;
    this.limit = limit;
  }

  /** Null at the end. */
  @Nullable List<String> next() throws IOException {
    while (position < limit) {
      List<String> cells = record();
      if (cells == null) {
        return null;
      }
      for (String text : cells) {
        if (!text.isEmpty()) {
          return cells;
        }
      }
    }
    return null;
  }

  /** The line on which the last record began. */
  long line() {
    return recordLine;
  }

  /** Whether a line end followed the last record. */
  boolean isTerminated() {
    return isTerminated;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }

  private @Nullable List<String> record() throws IOException {
    List<String> cells = new ArrayList<>();
    Lexer lexer = Lexer.atRecordStart(delimiter);
    long start = position;
    int length = 0;
    int bits = 0;
    recordLine = line;
    long cellLine = line;
    boolean isClosedBelow = false;
    while (at < filled || fill()) {
      char unit = buffer[at++];
      position++;
      line += unit == '\r' || (unit == '\n' && previous != '\r') ? 1 : 0;
      previous = unit;
      State state = lexer.state();
      State next = lexer.take(unit);
      if (next == State.CELL_START && (unit == delimiter || unit != ' ')) {
        cells.add(text(length, bits));
        cellLine = line;
        isClosedBelow = false;
        length = 0;
        bits = 0;
        if (unit != delimiter) {
          isTerminated = true;
          return cells;
        }
      } else if (unit != '"' || state == State.PLAIN || state == State.QUOTE) {
        if (length == cell.length) {
          cell = Arrays.copyOf(cell, 2 * length);
        }
        cell[length++] = unit;
        bits |= unit;
      }
      isClosedBelow |= next == State.QUOTE && cellLine != line;
      if (isClosedBelow && next == State.PLAIN && unit > ' ') {
        throw fault(
            "a quote opens a value here and ends in the middle of one in line %d, which hides the rows between. Remove the stray quote."
                .formatted(line));
      }
      if (unit == 0) {
        throw fault("it holds zero bytes, so it is half-written or not text. Deliver it again.");
      }
      if (position - start > MAX_RECORD_UNITS) {
        throw fault("the record is longer than 16 MB. Look for a quote that is never closed.");
      }
    }
    if (lexer.isInOpenValue()) {
      throw fault(
          "a quote is never closed, so the file is half-written or the quote is a stray one."
              + " Deliver the file again, or remove the quote.");
    }
    isTerminated = false;
    cells.add(text(length, bits));
    return position == start ? null : cells;
  }

  private boolean fill() throws IOException {
    at = 0;
    filled = Math.max(0, in.read(buffer));
    return filled > 0;
  }

  /** {@code bits} is the OR of the cell's units, so that ASCII is told without a second look. */
  private String text(int length, int bits) throws IOException {
    String text = new String(cell, 0, length);
    try {
      text = bits < 0x80 ? text : encoding.decode(text);
    } catch (CharacterCodingException e) {
      throw fault(
          "the text is not %s. Set 'encoding' on the table, or save the file as UTF-8."
              .formatted(encoding.name()));
    }
    text = Characters.trimmed(text);
    // ="007" is how exports keep a spreadsheet from dropping the zeros.
    boolean isFormula = text.length() > 2 && text.startsWith("=\"") && text.endsWith("\"");
    return isFormula ? text.substring(2, text.length() - 1).strip() : text;
  }

  private IOException fault(String message) {
    return new FormatException("line " + recordLine + ": " + message);
  }
}
