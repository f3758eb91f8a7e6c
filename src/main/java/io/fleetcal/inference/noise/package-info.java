/** The distribution of a reading's error. */
@NullMarked
package io.fleetcal.inference.noise;

import org.jspecify.annotations.NullMarked;
