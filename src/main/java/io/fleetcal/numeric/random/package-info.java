/** Random streams that are keyed, so that no partitioning changes a draw. */
@NullMarked
package io.fleetcal.numeric.random;

import org.jspecify.annotations.NullMarked;
