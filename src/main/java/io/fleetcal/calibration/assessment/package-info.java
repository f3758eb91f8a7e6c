/** An instrument's reported estimates, conformance probability and due date. */
@NullMarked
package io.fleetcal.calibration.assessment;

import org.jspecify.annotations.NullMarked;
