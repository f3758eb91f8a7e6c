package io.fleetcal.lake.csv;

/**
 * Follows a reader through CSV text. A quote opens a cell only at its start, so an inch sign in the
 * middle of one is plain text. In a comment, the line's end closes any quote.
 */
final class Lexer {
  /** Where the reader stands in a record. */
  enum State {
    CELL_START,
    PLAIN,
    QUOTED,
    /** After a quote inside quotes, which either closes them or is the first of a pair. */
    QUOTE
  }

  /**
   * What the start of a line has shown. It is a comment if it begins with #, unless that is the
   * heading # or an id with a digit, such as #7 or #A7.
   */
  private enum Line {
    BLANK,
    HASH,
    HASH_AND_WORD,
    COMMENT,
    RECORD
  }

  private final char delimiter;
  private State state;
  private Line line;

  private Lexer(char delimiter, State state, Line line) {
    this.delimiter = delimiter;
    this.state = state;
    this.line = line;
  }

  static Lexer atRecordStart(char delimiter) {
    return new Lexer(delimiter, State.CELL_START, Line.BLANK);
  }

  static Lexer insideQuotes(char delimiter) {
    return new Lexer(delimiter, State.QUOTED, Line.RECORD);
  }

  State state() {
    return state;
  }

  /** Whether a line end here would be part of a value. */
  boolean isInOpenValue() {
    return state == State.QUOTED && line != Line.COMMENT;
  }

  /** Moves past one code unit, and gives the new state. */
  State take(char unit) {
    if ((unit == '\n' || unit == '\r') && !isInOpenValue()) {
      line = Line.BLANK;
      state = State.CELL_START;
    } else {
      line = line == Line.RECORD ? line : lineAfter(unit);
      state = stateAfter(unit);
    }
    return state;
  }

  private Line lineAfter(char unit) {
    return switch (line) {
      case BLANK -> unit == ' ' ? Line.BLANK : unit == '#' ? Line.HASH : Line.RECORD;
      case HASH, HASH_AND_WORD -> {
        if (unit == ' ' || (unit == delimiter && line == Line.HASH_AND_WORD)) {
          yield Line.COMMENT;
        }
        yield unit == delimiter || (unit >= '0' && unit <= '9') ? Line.RECORD : Line.HASH_AND_WORD;
      }
      case COMMENT, RECORD -> line;
    };
  }

  private State stateAfter(char unit) {
    if (state == State.QUOTED) {
      return unit == '"' ? State.QUOTE : State.QUOTED;
    }
    if (unit == delimiter) {
      return State.CELL_START;
    }
    if (unit == '"') {
      return state == State.PLAIN ? State.PLAIN : State.QUOTED;
    }
    return unit == ' ' && state == State.CELL_START ? State.CELL_START : State.PLAIN;
  }
}
