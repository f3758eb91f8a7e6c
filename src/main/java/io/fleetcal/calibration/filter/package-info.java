/** The square-root information filter that recalibrates one instrument, visit by visit. */
@NullMarked
package io.fleetcal.calibration.filter;

import org.jspecify.annotations.NullMarked;
