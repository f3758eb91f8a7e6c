package io.fleetcal.calibration.model;

/** One instrument cannot be solved. It gets the status {@code failed}, and the others go on. */
public final class Unsolvable extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public Unsolvable(String message) {
    super(message, null, false, false);
  }

  @Override
  public String getMessage() {
    return String.valueOf(super.getMessage());
  }
}
