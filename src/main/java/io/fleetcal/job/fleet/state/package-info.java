/** What a run stores of each instrument, for the next night and for other commands. */
@NullMarked
package io.fleetcal.job.fleet.state;

import org.jspecify.annotations.NullMarked;
