/**
 * What is known about a quantity: its specification, its density, its sampler and its correlations.
 */
@NullMarked
package io.fleetcal.distribution;

import org.jspecify.annotations.NullMarked;
