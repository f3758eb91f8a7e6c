/** The command line. */
@NullMarked
package io.fleetcal.cli;

import org.jspecify.annotations.NullMarked;
