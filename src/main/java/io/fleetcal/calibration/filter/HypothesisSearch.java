package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.records.Visit;
import io.fleetcal.calibration.visits.VisitScore;
import io.fleetcal.numeric.linear.Dense;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;

/**
 * Finds the explanations of a visit that matter, among 2ⁿ sets of blunders for each prediction.
 *
 * <p>One update gives the exact odds of every set with one more blunder ({@link VisitResiduals}).
 * The search follows the best of those while that raises the evidence, and then evaluates the sets
 * that would change the posterior most. A set that is not evaluated adds its weight to its
 * parent's.
 */
final class HypothesisSearch {
  /** A set is evaluated if its probability times its effect on a variance exceeds this. */
  private static final double MATERIAL = 2e-3;

  /** The most sets that are evaluated for that reason. */
  private static final int MOST_ALTERNATIVES = 16;

  /** The search leaves a path that cannot come within this log weight, 1e-7, of the best. */
  private static final double HOPELESS = 16;

  private final Instrument instrument;
  private final Visit visit;
  private final ToDoubleFunction<Filter> logRatio;
  private final double logBlunderOdds;
  private final List<Hypothesis> found = new ArrayList<>(2);
  private final List<Hypothesis> withoutBlunders;
  private final Hypothesis reference;
  private double best = Double.NEGATIVE_INFINITY;
  private double logEvidence;
  private double pShock;
  private double pBlunder;
  private double pEither;
  private double nats;

  /**
   * The predictions' log priors sum to 1 under the stated priors; the first is the likeliest with
   * no shock.
   */
  HypothesisSearch(
      List<Hypothesis.Prediction> predictions, Visit visit, ToDoubleFunction<Filter> logRatio) {
    instrument = predictions.get(0).filter().state().instrument;
    this.visit = visit;
    this.logRatio = logRatio;
    double rate = instrument.blunderRate();
    logBlunderOdds = rate == 0 ? Double.NEGATIVE_INFINITY : FastMath.log(rate / (1 - rate));
    for (Hypothesis.Prediction each : predictions) {
      evaluate(each, Hypothesis.NO_BLUNDERS);
    }
    withoutBlunders = instrument.hasMixture() ? List.copyOf(found) : found;
    reference = found.get(0);
    if (rate > 0) {
      sort();
      List.copyOf(found).forEach(this::descend);
      int alternatives = 0;
      while (alternatives < MOST_ALTERNATIVES && evaluateAlternative()) {
        alternatives++;
      }
    }
    weigh();
  }

  private void sort() {
    found.sort(Comparator.comparingDouble(each -> -each.logWeight()));
  }

  private Hypothesis evaluate(Hypothesis.Prediction prediction, BitSet blunders) {
    VisitResiduals residuals =
        instrument.hasMixture() ? new VisitResiduals(instrument.model()) : null;
    Hypothesis added =
        new Hypothesis(
            prediction,
            blunders,
            prediction.filter().updated(visit, blunders, residuals),
            residuals);
    added.logRatio = logRatio.applyAsDouble(added.filter);
    if (residuals != null && instrument.blunderRate() > 0) {
      added.filter.logWeight += logPriorOf(blunders, residuals.size());
      added.logOdds = new double[residuals.size()];
      Arrays.setAll(added.logOdds, i -> logBlunderOdds + residuals.logFactorOfBlunder(i));
      added.extended.or(blunders);
      for (Hypothesis other : found) {
        noteExtension(other, added);
        noteExtension(added, other);
      }
    }
    found.add(added);
    best = Math.max(best, added.logWeight());
    return added;
  }

  private double logPriorOf(BitSet blunders, int readings) {
    return readings * FastMath.log1p(-instrument.blunderRate())
        + (blunders.isEmpty() ? 0 : blunders.cardinality() * logBlunderOdds);
  }

  private static void noteExtension(Hypothesis parent, Hypothesis child) {
    if (child.blunders.cardinality() == parent.blunders.cardinality() + 1
        && parent.prediction.equals(child.prediction)) {
      BitSet differing = (BitSet) child.blunders.clone();
      differing.xor(parent.blunders);
      if (differing.cardinality() == 1) {
        parent.extended.or(differing);
      }
    }
  }

  /** Adds the likeliest blunders. The steps lengthen, so that a long visit takes few of them. */
  private void descend(Hypothesis start) {
    Hypothesis last = start;
    while (last.hopedLogWeight() + last.filter.score().chi2() / 2 > best - HOPELESS) {
      Hypothesis from = last;
      if (Arrays.stream(from.logOdds).noneMatch(odds -> odds > 0)) {
        return;
      }
      BitSet more = (BitSet) from.blunders.clone();
      IntStream.range(0, from.logOdds.length)
          .filter(i -> from.logOdds[i] > 0 && !from.extended.get(i))
          .boxed()
          .sorted(Comparator.comparingDouble(i -> -from.logOdds[i]))
          .limit(Math.max(1, more.cardinality() / 2))
          .forEach(more::set);
      if (found.stream()
          .anyMatch(
              each -> each.prediction.equals(from.prediction) && each.blunders.equals(more))) {
        return;
      }
      last = evaluate(from.prediction, more);
    }
  }

  /** False if no set is left that matters. */
  private boolean evaluateAlternative() {
    Hypothesis parent = null;
    int reading = -1;
    double most = MATERIAL;
    for (Hypothesis each : found) {
      for (int i = each.extended.nextClearBit(0);
          i < each.logOdds.length;
          i = each.extended.nextClearBit(i + 1)) {
        double importance =
            FastMath.exp(each.hopedLogWeight() + each.logOdds[i] - best)
                * (1 + Objects.requireNonNull(each.residuals).effectOfBlunder(i));
        if (importance > most) {
          most = importance;
          parent = each;
          reading = i;
        }
      }
    }
    if (parent == null) {
      return false;
    }
    BitSet more = (BitSet) parent.blunders.clone();
    more.set(reading);
    descend(evaluate(parent.prediction, more));
    return true;
  }

  /** Makes the weights sum to 1, and totals what they say. */
  private void weigh() {
    if (!instrument.hasMixture()) {
      logEvidence = reference.logWeight();
      reference.filter.logWeight -= logEvidence;
      nats = reference.filter.score().nats();
      return;
    }
    sort();
    found.subList(1, found.size()).removeIf(each -> !each.filter.isFit());
    double[] clean = new double[found.size()];
    double[] logs = new double[found.size()];
    for (int k = 0; k < logs.length; k++) {
      Hypothesis each = found.get(k);
      double others = 1;
      for (int i = each.extended.nextClearBit(0);
          i < each.logOdds.length;
          i = each.extended.nextClearBit(i + 1)) {
        others *= each.logOdds[i] < 0 ? 1 + FastMath.exp(each.logOdds[i]) : 1;
      }
      others = Math.min(others, Double.MAX_VALUE);
      clean[k] = each.blunders.isEmpty() ? 1 / others : 0;
      each.filter.logWeight += FastMath.log(others);
      logs[k] = each.logWeight();
    }
    logEvidence = Dense.logSumExp(logs);
    for (int k = 0; k < logs.length; k++) {
      Hypothesis each = found.get(k);
      each.filter.logWeight -= logEvidence;
      double weight = FastMath.exp(each.logWeight());
      pShock += each.prediction.isShocked() ? weight : 0;
      pBlunder += weight * (1 - clean[k]);
      pEither += weight * (each.prediction.isShocked() ? 1 : 1 - clean[k]);
      double logPrior = each.prediction.logPrior() + logPriorOf(each.blunders, each.logOdds.length);
      nats += weight == 0 ? 0 : weight * (each.filter.score().nats() + each.logWeight() - logPrior);
    }
    sort();
  }

  /** The likeliest first. */
  List<Hypothesis> hypotheses() {
    return found;
  }

  Hypothesis likeliest() {
    return found.get(0);
  }

  /**
   * The hypothesis of no shock and no blunder, from the likeliest state. Its chi2 is the visit's.
   */
  Hypothesis reference() {
    return reference;
  }

  /** {@link VisitScore#logNormaliser} for a prediction, with no blunder. */
  double logNormaliser(Hypothesis.Prediction prediction) {
    return withoutBlunders.stream()
        .filter(each -> each.prediction.equals(prediction))
        .findFirst()
        .orElseThrow()
        .filter
        .score()
        .logNormaliser();
  }

  /** The reference's chi2, with the evidence and the information of all hypotheses together. */
  VisitScore score() {
    VisitScore plain = reference.filter.score();
    return !instrument.hasMixture() && instrument.shaped().length == 0
        ? plain
        : new VisitScore(
            plain.chi2(),
            plain.dof(),
            -2 * logEvidence - plain.chi2(),
            plain.determinesFlatPrior(),
            nats,
            plain.shift(),
            logEvidence);
  }

  double pShock() {
    return Math.min(1, pShock);
  }

  double pBlunder() {
    return Math.min(1, pBlunder);
  }

  /** The probability of a shock, a blunder, or both. */
  double pEither() {
    return pEither;
  }

  /** The probability that each reading is a blunder, among the sets that were evaluated. */
  double[] blunderProbabilities(int readings) {
    double[] probabilities = new double[readings];
    found.forEach(
        each ->
            each.blunders.stream()
                .forEach(i -> probabilities[i] += FastMath.exp(each.logWeight())));
    return probabilities;
  }
}
