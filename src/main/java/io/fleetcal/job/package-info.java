/** What every Spark job is handed, and what it owes the command line. */
@NullMarked
package io.fleetcal.job;

import org.jspecify.annotations.NullMarked;
