/** A run's tables, printed or exported. */
@NullMarked
package io.fleetcal.report.show;

import org.jspecify.annotations.NullMarked;
