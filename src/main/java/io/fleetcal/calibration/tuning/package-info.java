/** The search for the settings under which a type's histories are most probable. */
@NullMarked
package io.fleetcal.calibration.tuning;

import org.jspecify.annotations.NullMarked;
