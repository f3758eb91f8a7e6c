package io.fleetcal.calibration.assessment;

import io.fleetcal.conformity.Conformity;
import io.fleetcal.montecarlo.Quantiles;
import java.util.function.LongPredicate;

/**
 * The posterior of all that is reported of one instrument, however it was computed. A quantity is
 * given by its place in the {@link OutputModel}: the parameters, the rates, and then the outputs.
 */
interface ReportedPosterior {
  double mean(int quantity);

  double u(int quantity);

  /** The shortest interval that holds this much probability (Sommer (20)). */
  Quantiles.Interval interval(int quantity, double coverage);

  /** The probability that an output lies within its limits. */
  double conformance(int quantity);

  /** The linear combination of the parameters and rates that best stands for the quantity. */
  double[] slopes(int quantity);

  /** The prediction to later times: whether these outputs then conform reliably. */
  LongPredicate reliability(int[] outputs, Conformity conformity);

  boolean isSampled();
}
