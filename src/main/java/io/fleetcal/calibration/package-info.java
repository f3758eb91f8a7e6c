/** Instrument types, certificates, the filter that recalibrates one instrument, and conformity. */
@NullMarked
package io.fleetcal.calibration;

import org.jspecify.annotations.NullMarked;
