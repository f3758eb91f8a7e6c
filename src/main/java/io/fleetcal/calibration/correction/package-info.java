/** Field readings to corrected values. */
@NullMarked
package io.fleetcal.calibration.correction;

import org.jspecify.annotations.NullMarked;
