package io.fleetcal.calibration.standards;

import java.io.Serializable;
import java.time.ZoneId;

/** What all instruments of a fleet share: the certificates, and the zone in which days are told. */
public record Laboratory(Standards standards, ZoneId zone) implements Serializable {
  /** The same with every certificate's uncertainties multiplied. */
  public Laboratory scaled(double factor) {
    return factor == 1 ? this : new Laboratory(standards.scaled(factor), zone);
  }
}
