/** Job files, read into validated values. */
@NullMarked
package io.fleetcal.config;

import org.jspecify.annotations.NullMarked;
