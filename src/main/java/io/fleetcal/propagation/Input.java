package io.fleetcal.propagation;

import io.fleetcal.distribution.QuantitySpec;
import java.io.Serializable;

/** An input quantity. One that is shared is one and the same quantity in all rows of a group. */
public record Input(String name, QuantitySpec spec, boolean isShared) implements Serializable {}
