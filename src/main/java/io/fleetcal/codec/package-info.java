/** Values to bytes and back, for shuffles and stored state. */
@NullMarked
package io.fleetcal.codec;

import org.jspecify.annotations.NullMarked;
