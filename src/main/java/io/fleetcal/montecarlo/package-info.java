/** Blocks of draws, their mergeable summaries, and the rule for how many to take. */
@NullMarked
package io.fleetcal.montecarlo;

import org.jspecify.annotations.NullMarked;
