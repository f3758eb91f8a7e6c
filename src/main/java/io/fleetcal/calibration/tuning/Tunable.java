package io.fleetcal.calibration.tuning;

import io.fleetcal.calibration.model.InstrumentType;
import java.util.List;

/** A type with some settings left open. A value of NaN leaves a setting as the job states it. */
public interface Tunable {
  List<Setting> settings();

  /** Whether the user asked for all settings, and did not choose them. */
  boolean isAll();

  /** Whether the type, once tuned, has shocks or blunders. */
  boolean hasMixture();

  /** Whether conflicts are left out of the evidence. */
  boolean isRobust();

  /** The same type with neither shocks nor blunders, under a robust loss. */
  Tunable withoutEvents();

  /** The type with these values, as the search scores it. */
  InstrumentType candidate(double[] values);
}
