/**
 * The supported Java API: uncertainty evaluation with no Spark and no files. Start at {@link
 * MeasurementModel}.
 */
@NullMarked
package io.fleetcal.api;

import org.jspecify.annotations.NullMarked;
