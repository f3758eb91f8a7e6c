/** The parts that pages are made of. */
@NullMarked
package io.fleetcal.report.html;

import org.jspecify.annotations.NullMarked;
