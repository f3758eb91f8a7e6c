/** A fleet's input tables, brought together instrument by instrument. */
@NullMarked
package io.fleetcal.job.fleet.input;

import org.jspecify.annotations.NullMarked;
