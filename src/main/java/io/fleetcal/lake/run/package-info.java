/** Runs: their folders, manifests, publication and retention. */
@NullMarked
package io.fleetcal.lake.run;

import org.jspecify.annotations.NullMarked;
