/** A finished run, shown to people: as a printed table, an export or one HTML page. */
@NullMarked
package io.fleetcal.report;

import org.jspecify.annotations.NullMarked;
