/** The nightly job: one shuffle by instrument, stored state, and the result tables. */
@NullMarked
package io.fleetcal.job.recalibrate;

import org.jspecify.annotations.NullMarked;
