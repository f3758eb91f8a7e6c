/** The tables, counts and alert rules that the fleet jobs and their report share. */
@NullMarked
package io.fleetcal.job.fleet;

import org.jspecify.annotations.NullMarked;
