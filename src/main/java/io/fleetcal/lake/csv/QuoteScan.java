package io.fleetcal.lake.csv;

import io.fleetcal.lake.file.Piece;
import java.io.IOException;
import java.io.Reader;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;

/**
 * What lies between two line ends of a large file. Either line end may be inside quotes, which only
 * the text before it can tell. So each range is scanned both ways, in parallel, and the driver then
 * chains the answers.
 *
 * @param lines the line ends in it
 * @param fresh the scan if it starts a record
 * @param quoted the scan if it starts inside quotes
 */
public record QuoteScan(long lines, Scan fresh, Scan quoted) implements Serializable {
  /**
   * The outcome of one scan.
   *
   * @param firstRecord the byte at which its first record starts, or -1 if none does
   * @param linesBefore the line ends before that record
   */
  record Scan(long firstRecord, long linesBefore, boolean endsQuoted) implements Serializable {}

  /** Scans from the first line start after {@code from} to the first one after {@code to}. */
  static QuoteScan scan(Reader units, long from, long to, Encoding encoding, char delimiter)
      throws IOException {
    int unitBytes = encoding.unitBytes();
    long position = Math.max(from, encoding.markBytes());
    char[] buffer = new char[1 << 15];
    Lexer fresh = Lexer.atRecordStart(delimiter);
    Lexer quoted = Lexer.insideQuotes(delimiter);
    long start = from == 0 ? position : -1;
    long firstAfterQuotes = -1;
    long linesInQuotes = 0;
    long lines = 0;

    char previous = 0;
    scanning:
    for (int count = units.read(buffer); count > 0; count = units.read(buffer)) {
      for (int i = 0; i < count; i++, position += unitBytes) {
        char unit = buffer[i];
        boolean isLineStart = previous == '\n' || (previous == '\r' && unit != '\n');
        previous = unit;
        if (isLineStart) {
          if (start < 0) {
            start = position;
          } else {
            lines++;
          }
          if (position > to) {
            break scanning;
          }
          if (firstAfterQuotes < 0 && !quoted.isInOpenValue()) {
            firstAfterQuotes = position;
            linesInQuotes = lines;
          }
        }
        if (start >= 0) {
          fresh.take(unit);
          quoted.take(unit);
        }
      }
    }
    return new QuoteScan(
        lines,
        new Scan(start > to ? -1 : start, 0, fresh.isInOpenValue()),
        new Scan(firstAfterQuotes, linesInQuotes, quoted.isInOpenValue()));
  }

  /** The pieces of a file with these ranges, each of which starts a record. */
  public static List<Piece> pieces(List<QuoteScan> ranges) {
    List<Piece> pieces = new ArrayList<>();
    Piece open = Piece.WHOLE;
    boolean isQuoted = false;
    long line = 1;
    for (int i = 0; i < ranges.size(); i++) {
      QuoteScan range = ranges.get(i);
      Scan scan = isQuoted ? range.quoted() : range.fresh();
      if (i > 0 && scan.firstRecord() >= 0) {
        pieces.add(new Piece(open.from(), scan.firstRecord(), open.line()));
        open = new Piece(scan.firstRecord(), Long.MAX_VALUE, line + scan.linesBefore());
      }
      isQuoted = scan.endsQuoted();
      line += range.lines();
    }
    pieces.add(open);
    return pieces;
  }
}
