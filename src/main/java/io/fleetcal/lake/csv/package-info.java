/** CSV files as spreadsheets save them: finding the dialect, and reading records in pieces. */
@NullMarked
package io.fleetcal.lake.csv;

import org.jspecify.annotations.NullMarked;
