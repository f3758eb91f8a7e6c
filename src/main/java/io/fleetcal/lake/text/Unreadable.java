package io.fleetcal.lake.text;

/** A value that cannot be read. The message goes on from "the value ...", and gives the remedy. */
public final class Unreadable extends RuntimeException {
  private static final long serialVersionUID = 1L;
  private static final String AMBIGUOUS = "ambiguous";

  private final String reason;

  /** Without a stack trace, since a bad file may raise millions. */
  public Unreadable(String reason, String message) {
    super(message, null, false, false);
    this.reason = reason;
  }

  static Unreadable ambiguous(String message) {
    return new Unreadable(AMBIGUOUS, message);
  }

  /** The code for {@code rejects}. */
  public String reason() {
    return reason;
  }

  /** Whether the value has two readings, so that the job needs a setting rather than a new row. */
  public boolean isAmbiguous() {
    return reason.equals(AMBIGUOUS);
  }
}
