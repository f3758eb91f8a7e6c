/**
 * Measurement models, and the propagation of uncertainty through them by the GUM method and by
 * Monte Carlo.
 */
@NullMarked
package io.fleetcal.propagation;

import org.jspecify.annotations.NullMarked;
