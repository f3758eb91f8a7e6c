/** The {@code tune} command. */
@NullMarked
package io.fleetcal.job.tune;

import org.jspecify.annotations.NullMarked;
