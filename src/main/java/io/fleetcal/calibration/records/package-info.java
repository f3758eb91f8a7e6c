/** Calibration records: screened, cleared of copies, and grouped into visits. */
@NullMarked
package io.fleetcal.calibration.records;

import org.jspecify.annotations.NullMarked;
