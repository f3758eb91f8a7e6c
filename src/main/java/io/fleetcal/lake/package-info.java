/** A job's output: tables, runs, manifests and their publication. */
@NullMarked
package io.fleetcal.lake;

import org.jspecify.annotations.NullMarked;
