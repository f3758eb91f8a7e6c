/** Draws of a posterior that is not Gaussian, and of outputs that are not linear. */
@NullMarked
package io.fleetcal.calibration.sampled;

import org.jspecify.annotations.NullMarked;
