/** The Spark job behind {@code evaluate}. */
@NullMarked
package io.fleetcal.job.evaluate;

import org.jspecify.annotations.NullMarked;
