/** Small numerical pieces that the libraries lack, or are too slow for in a hot loop. */
@NullMarked
package io.fleetcal.numeric;

import org.jspecify.annotations.NullMarked;
