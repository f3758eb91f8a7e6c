/** Synthetic fleets whose true values are known. */
@NullMarked
package io.fleetcal.job.simulate;

import org.jspecify.annotations.NullMarked;
