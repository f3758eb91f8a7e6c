/** Output tables, written by each task straight to Parquet. */
@NullMarked
package io.fleetcal.lake.table;

import org.jspecify.annotations.NullMarked;
