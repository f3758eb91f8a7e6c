/** What a job states of an instrument, compiled, and the posterior of its parameters. */
@NullMarked
package io.fleetcal.calibration.model;

import org.jspecify.annotations.NullMarked;
