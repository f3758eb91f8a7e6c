/** Times, as microseconds since the epoch. */
@NullMarked
package io.fleetcal.units;

import org.jspecify.annotations.NullMarked;
