/** A finished run, read back for display. */
@NullMarked
package io.fleetcal.report.data;

import org.jspecify.annotations.NullMarked;
