/** Bayes' theorem and minimum cross-entropy, over quantities with stated priors. */
@NullMarked
package io.fleetcal.inference;

import org.jspecify.annotations.NullMarked;
