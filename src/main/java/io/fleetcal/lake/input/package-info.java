/** A job's input tables: files or a catalog table, read as the columns that the job wants. */
@NullMarked
package io.fleetcal.lake.input;

import org.jspecify.annotations.NullMarked;
