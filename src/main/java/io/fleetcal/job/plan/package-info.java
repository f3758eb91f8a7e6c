/** The {@code plan} command. */
@NullMarked
package io.fleetcal.job.plan;

import org.jspecify.annotations.NullMarked;
