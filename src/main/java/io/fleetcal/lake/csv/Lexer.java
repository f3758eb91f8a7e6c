package io.fleetcal.lake.csv;

/**
 * Where a reader stands in a record. A quote opens a cell only at its start, so an inch sign in the
 * middle of one is plain text.
 */
enum Lexer {
  CELL_START,
  PLAIN,
  QUOTED,
  /** After a quote inside quotes, which either closes them or is the first of a pair. */
  QUOTE;

  Lexer after(char unit, char delimiter) {
    if (this == QUOTED) {
      return unit == '"' ? QUOTE : QUOTED;
    }
    if (unit == delimiter || isLineEnd(unit)) {
      return CELL_START;
    }
    if (unit == '"') {
      return this == PLAIN ? PLAIN : QUOTED;
    }
    return unit == ' ' && this == CELL_START ? CELL_START : PLAIN;
  }

  static boolean isLineEnd(int unit) {
    return unit == '\n' || unit == '\r';
  }
}
