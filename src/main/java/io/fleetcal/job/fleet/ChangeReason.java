package io.fleetcal.job.fleet;

import java.util.Locale;

/** Why a run touched an instrument. The code stands in {@code changes.cause}. */
public enum ChangeReason {
  /** Untouched: its stored state was only predicted to the new {@code as_of}. */
  NONE,
  NEW_INSTRUMENT,
  NEW_RECORDS,
  /** A record from before its last visit, or a copy of one that it has. */
  LATE_RECORDS,
  DEFERRED_RECORDS,
  EARLIER_AS_OF,
  CERTIFICATE_CHANGED,
  INSTRUMENT_CHANGED,
  TYPE_CHANGED,
  /** Its equation or its priors need the records themselves. */
  RELINEARISED,
  /** The whole fleet was computed anew. */
  RECOMPUTED,
  /** Another instrument's certificate changed, and the fleet learns as one. */
  FLEET_LEARNING;

  public String code() {
    return name().toLowerCase(Locale.ROOT);
  }
}
