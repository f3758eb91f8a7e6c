/** Tolerance limits, the conformance probability of JCGM 106, and due dates. */
@NullMarked
package io.fleetcal.conformity;

import org.jspecify.annotations.NullMarked;
