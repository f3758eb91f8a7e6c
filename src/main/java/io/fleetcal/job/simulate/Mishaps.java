package io.fleetcal.job.simulate;

import io.fleetcal.InputException;
import io.fleetcal.calibration.model.InstrumentType;
import java.io.Serializable;

/**
 * How often things go wrong in a simulated fleet. Each {@link SimulatedType} says by how much.
 *
 * @param shockRate the shocks of one instrument in a year
 * @param blunderRate the chance that any one reading is a gross error
 */
public record Mishaps(double shockRate, double blunderRate) implements Serializable {
  static final Mishaps NONE = new Mishaps(0, 0);

  public Mishaps {
    if (!(shockRate >= 0 && Double.isFinite(shockRate))) {
      throw new InputException("--shock-rate must be 0 or more shocks a year, such as 0.04");
    }
    if (!(blunderRate >= 0 && blunderRate < InstrumentType.MAX_BLUNDER_RATE)) {
      throw new InputException(
          "--blunder-rate must be a chance from 0 to below "
              + InstrumentType.MAX_BLUNDER_RATE
              + ", such as 0.002");
    }
  }

  /** That of a shock within so many years. Of several, only one counts. */
  double shockProbability(double years) {
    return -Math.expm1(-shockRate * years);
  }

  /** The options that ask for these, each after a space. */
  String options() {
    return (shockRate > 0 ? " --shock-rate " + SimulatedType.text(shockRate) : "")
        + (blunderRate > 0 ? " --blunder-rate " + SimulatedType.text(blunderRate) : "");
  }
}
