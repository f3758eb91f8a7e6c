/** A self-checking sampler for a density over unbounded coordinates. It knows no metrology. */
@NullMarked
package io.fleetcal.inference.sampling;

import org.jspecify.annotations.NullMarked;
