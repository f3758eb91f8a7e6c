package io.fleetcal.inference.noise;

import io.fleetcal.distribution.QuantitySpec;
import io.fleetcal.expression.Expression;
import java.io.Serializable;

/** What is stated about the errors of an observation's readings, which are independent. */
public sealed interface Noise extends Serializable {
  /** Normal, with an sd that may use inputs. */
  record Normal(Expression sd) implements Noise {}

  /** Any zero-mean specification; its {@code u_rel} is a fraction of the reading. */
  record Shaped(QuantitySpec spec) implements Noise {}

  /** Normal, with an sd that has Jeffreys' prior. */
  record Unknown() implements Noise {}
}
