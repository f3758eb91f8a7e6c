package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.records.UsableReading;
import io.fleetcal.calibration.records.Visit;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One explanation of a visit: where the state was, whether a shock came, and which readings are
 * blunders.
 */
final class Hypothesis {
  /** A filter predicted to the visit, with or without a shock since the one before. */
  record Prediction(Filter filter, boolean isShocked, double logPrior) {}

  static final BitSet NO_BLUNDERS = new BitSet(0);

  final Prediction prediction;
  final BitSet blunders;
  final Filter filter;

  /** Null in a model with neither shocks nor blunders. */
  final @Nullable VisitResiduals residuals;

  /** The log of the evidence under the stated priors over that under their stand-ins. */
  double logRatio;

  /** The readings for which the hypothesis with one more blunder has been evaluated too. */
  final BitSet extended = new BitSet(0);

  /** Its row and column in the losses of {@link MixtureReduction}. */
  int place;

  /** For each reading, the log odds that it is one more blunder. */
  double[] logOdds = {};

  Hypothesis(
      Prediction prediction, BitSet blunders, Filter filter, @Nullable VisitResiduals residuals) {
    this.prediction = prediction;
    this.blunders = blunders;
    this.filter = filter;
    this.residuals = residuals;
  }

  double logWeight() {
    return filter.logWeight + logRatio;
  }

  /** The same without what a bound holds against it, which one more blunder may lift. */
  double hopedLogWeight() {
    return filter.logWeight + Math.max(0, logRatio);
  }

  /** A visit in which the readings at these places have the variance of a blunder added. */
  static Visit withBlunders(Visit visit, BitSet blunders, CompiledType model) {
    if (blunders.isEmpty()) {
      return visit;
    }
    List<UsableReading> readings = visit.listed();
    blunders.stream().forEach(i -> readings.set(i, readings.get(i).asBlunder(model)));
    return visit.with(readings);
  }
}
