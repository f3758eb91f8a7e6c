/** Numbers, times and SQL as people write them. */
@NullMarked
package io.fleetcal.lake.text;

import org.jspecify.annotations.NullMarked;
