/** Outputs as functions of quantities: their values, slopes and roots. */
@NullMarked
package io.fleetcal.equation;

import org.jspecify.annotations.NullMarked;
