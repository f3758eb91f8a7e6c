/** Posteriors that are not Gaussian but need no sampler: bounded priors, and mixtures. */
@NullMarked
package io.fleetcal.calibration.posterior;

import org.jspecify.annotations.NullMarked;
