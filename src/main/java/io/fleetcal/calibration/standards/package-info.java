/** Reference standards, their certificates, and the errors that instruments share through them. */
@NullMarked
package io.fleetcal.calibration.standards;

import org.jspecify.annotations.NullMarked;
