/** What every layer shares. The supported Java API is {@code io.fleetcal.api}. */
@NullMarked
package io.fleetcal;

import org.jspecify.annotations.NullMarked;
