/** What a recalibration would gain, before it is made. */
@NullMarked
package io.fleetcal.calibration.planning;

import org.jspecify.annotations.NullMarked;
