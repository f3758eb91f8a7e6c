/** Parses, differentiates and evaluates the arithmetic that users write. */
@NullMarked
package io.fleetcal.expression;

import org.jspecify.annotations.NullMarked;
