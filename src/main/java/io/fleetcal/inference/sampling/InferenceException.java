package io.fleetcal.inference.sampling;

/** An inference with no trustworthy answer. The message gives the cause and the remedy. */
public final class InferenceException extends RuntimeException {
  public InferenceException(String message) {
    super(message);
  }

  /** The message, which is never null. */
  @Override
  public String getMessage() {
    return String.valueOf(super.getMessage());
  }
}
