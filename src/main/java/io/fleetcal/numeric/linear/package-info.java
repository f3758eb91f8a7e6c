/** Small dense linear algebra: factorisations, triangular solves and sums. */
@NullMarked
package io.fleetcal.numeric.linear;

import org.jspecify.annotations.NullMarked;
