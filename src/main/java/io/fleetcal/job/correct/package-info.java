/** Field readings to corrected values, by a {@code recalibrate} run. */
@NullMarked
package io.fleetcal.job.correct;

import org.jspecify.annotations.NullMarked;
