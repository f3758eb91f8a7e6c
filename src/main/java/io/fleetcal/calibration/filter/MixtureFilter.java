package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.model.InstrumentType.OnConflict;
import io.fleetcal.calibration.posterior.MixturePosterior;
import io.fleetcal.calibration.posterior.PriorFit;
import io.fleetcal.calibration.records.UsableReading;
import io.fleetcal.calibration.records.Visit;
import io.fleetcal.calibration.standards.Certificate;
import io.fleetcal.calibration.visits.ParameterShift;
import io.fleetcal.calibration.visits.RecordLog;
import io.fleetcal.calibration.visits.VisitOutcome;
import io.fleetcal.calibration.visits.VisitScore;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.numeric.Rounding;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.units.Times;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;
import org.jspecify.annotations.Nullable;

/**
 * Takes an instrument's visits in turn: predict, test, apply the conflict policy, update. Its
 * posterior is a weighted sum of Gaussian {@link Filter}s, one for each explanation of the odd
 * visits so far (Sorenson and Alspach 1971, Automatica 7, 465). With no shocks and blunders there
 * is one.
 */
final class MixtureFilter {

  /** A message names a cause that is at least this likely, and so many readings at most. */
  private static final double WORTH_NAMING = 0.2;

  private static final int MOST_NAMED = 3;

  private static final BitSet NO_BOUNDS = new BitSet(0);

  private final StateLayout layout;
  private final Instrument instrument;
  private final InstrumentType type;

  /** The likeliest first. */
  private List<Filter> components;

  /** The places in {@link Instrument#shaped} of the priors whose bounds the records contradict. */
  private BitSet contradicted = new BitSet(0);

  /**
   * Those of them that only the last visit contradicts, which was skipped. The next visit decides.
   */
  private BitSet suspended = NO_BOUNDS;

  private final GrossErrorGuard guard = new GrossErrorGuard();
  private boolean wasRestarted;

  MixtureFilter(StateLayout layout, @Nullable History history) {
    this.layout = layout;
    instrument = layout.instrument();
    type = instrument.model().type();
    components = List.of(new Filter(layout, history));
  }

  StateLayout layout() {
    return layout;
  }

  List<Filter> components() {
    return components;
  }

  BitSet contradicted() {
    return contradicted;
  }

  GrossErrorGuard guard() {
    return guard;
  }

  boolean wasRestarted() {
    return wasRestarted;
  }

  /** The p-value under which a bound is set aside. */
  double boundLevel() {
    return Math.max(type.conflictLevel(), PriorFit.SURELY_CONTRADICTED);
  }

  /** As filtered, and without sensitivities. */
  MixturePosterior posterior() {
    List<PriorFit> all = new ArrayList<>(components.size());
    components.forEach(each -> all.add(fit(each)));
    return MixturePosterior.of(instrument, all, logWeights());
  }

  double[] logWeights() {
    double[] logWeights = new double[components.size()];
    Arrays.setAll(logWeights, k -> components.get(k).logWeight);
    return logWeights;
  }

  /** What a component makes of the stated priors. */
  PriorFit fit(Filter filter) {
    if (filter.fit == null) {
      filter.fit = PriorFit.of(instrument, Marginal.plain(filter.state()), contradicted);
    }
    return filter.fit;
  }

  private void forgetFits() {
    for (Filter each : components) {
      each.fit = null;
    }
  }

  private double logRatio(Filter filter) {
    return instrument.shaped().length == 0 ? 0 : fit(filter).logEvidence();
  }

  VisitOutcome assimilate(Visit read, RecordLog log) {
    Visit visit = instrument.hasMixture() ? read.with(read.listed()) : read;
    List<Hypothesis.Prediction> predictions = predict(visit);
    HypothesisSearch search = new HypothesisSearch(predictions, visit, this::logRatio);
    BitSet missed = missedBounds(search.likeliest());
    // The repeats' scatter is that of sound readings, so it says nothing where one is a blunder.
    VisitScore score =
        search.likeliest().blunders.isEmpty()
            ? search.score().plus(visit.scatter())
            : search.score();
    MixtureTail tail =
        instrument.hasMixture() && log.wantsPValues() ? new MixtureTail(search, predictions) : null;
    double pValue = tail == null ? score.pValue() : tail.pValue(score.chi2(), score.dof());
    ParameterShift shift = score.shift().atMost(score.chi2());
    double pShift =
        shift.dof() == score.dof()
            ? pValue
            : tail == null
                ? VisitScore.tail(shift.chi2(), shift.dof())
                : tail.pValue(shift.chi2(), shift.dof());
    for (int j = missed.nextSetBit(0); j >= 0; j = missed.nextSetBit(j + 1)) {
      double ofBound = fit(search.likeliest().filter).pValue(j);
      pValue = pValue < ofBound ? pValue : ofBound;
    }
    boolean fails = log.isConflict(pValue < type.conflictLevel() || pShift < type.conflictLevel());
    boolean isConflict = fails || search.pEither() > 0.5;
    VisitOutcome outcome =
        new VisitOutcome(
            score,
            pValue,
            pShift,
            search.pShock(),
            search.pBlunder(),
            isConflict,
            isConflict ? explain(search, visit, missed) : null);
    OnConflict policy = fails ? type.onConflict() : OnConflict.KEEP;
    if (!search.likeliest().filter.isFit()
        && search.reference().prediction.filter().state().information.flat() > 0) {
      await(predictions, visit);
      return VisitOutcome.UNTESTED;
    }
    if (policy == OnConflict.SKIP) {
      predictions.forEach(each -> each.filter().skip());
      contradicted.or(missed);
      suspended = missed;
      keepPredictions(predictions);
      return outcome;
    }
    if (policy == OnConflict.RESTART) {
      wasRestarted = true;
      predictions.forEach(each -> each.filter().restart());
      guard.restart();
      search = new HypothesisSearch(predictions, visit, this::logRatio);
      missed = missedBounds(search.likeliest());
    }
    if (!search.likeliest().filter.isFit()) {
      await(predictions, visit);
      return outcome;
    }
    guard.update(search.likeliest(), visit);
    predictions.forEach(each -> each.filter().release());
    keep(search.hypotheses(), missed);
    return outcome;
  }

  /** Each component without a shock, and then with one. */
  private List<Hypothesis.Prediction> predict(Visit visit) {
    double shock =
        instrument.shockProbability(Times.years(components.get(0).state().time, visit.time()));
    if (!suspended.isEmpty()) {
      contradicted.andNot(suspended);
      suspended = NO_BOUNDS;
      forgetFits();
    }
    double total = logTotalWeight();
    for (Certificate certificate : visit.certificates()) {
      layout.register(certificate);
    }
    guard.predict(visit);
    List<Hypothesis.Prediction> predictions = new ArrayList<>(2 * components.size());
    for (Filter steady : components) {
      double logRatio = logRatio(steady);
      steady.fit = null;
      steady.predict(visit);
      Filter shocked = shock > 0 ? steady.copy() : null;
      steady.logWeight +=
          (shock > 0 ? FastMath.log(Math.max(Double.MIN_NORMAL, 1 - shock)) : 0) - total;
      predictions.add(new Hypothesis.Prediction(steady, false, steady.logWeight + logRatio));
      if (shocked != null) {
        shocked.shock();
        shocked.logWeight += FastMath.log(shock) - total;
        predictions.add(new Hypothesis.Prediction(shocked, true, shocked.logWeight + logRatio));
      }
    }
    return predictions;
  }

  /** The log of the components' weights together, under the stated priors. */
  private double logTotalWeight() {
    double[] logs = new double[components.size()];
    for (int k = 0; k < logs.length; k++) {
      logs[k] = components.get(k).logWeight + logRatio(components.get(k));
    }
    return logs.length == 1 ? logs[0] : Dense.logSumExp(logs);
  }

  /** The bounds that the records contradict, of those that they had not yet. */
  private BitSet missedBounds(Hypothesis likeliest) {
    BitSet missed = instrument.shaped().length == 0 ? NO_BOUNDS : new BitSet(0);
    for (int j = 0; j < instrument.shaped().length; j++) {
      missed.set(j, fit(likeliest.filter).pValue(j) < boundLevel());
    }
    return missed;
  }

  /** For a visit that is not used: a shock may still have come. */
  private void keepPredictions(List<Hypothesis.Prediction> predictions) {
    List<Hypothesis> unchanged = new ArrayList<>();
    for (Hypothesis.Prediction each : predictions) {
      Hypothesis hypothesis = new Hypothesis(each, Hypothesis.NO_BLUNDERS, each.filter(), null);
      hypothesis.logRatio = each.logPrior() - each.filter().logWeight;
      unchanged.add(hypothesis);
    }
    unchanged.sort(Comparator.comparingDouble(each -> -each.logWeight()));
    keep(unchanged, NO_BOUNDS);
  }

  private void keep(List<Hypothesis> hypotheses, BitSet missed) {
    List<Hypothesis> reduced = MixtureReduction.reduce(hypotheses);
    components = new ArrayList<>(reduced.size());
    reduced.forEach(each -> components.add(each.filter));
    contradicted.or(missed);
    if (hypotheses.size() > 1 || !missed.isEmpty()) {
      forgetFits();
    }
  }

  private String explain(HypothesisSearch search, Visit visit, BitSet missed) {
    List<String> causes = new ArrayList<>();
    missed.stream()
        .forEach(
            j ->
                causes.add(
                    "its readings lie outside the bounds of the prior of '%s'"
                        .formatted(instrument.model().quantities().get(instrument.shaped()[j]))));
    if (search.pShock() > WORTH_NAMING) {
      causes.add(
          "a shock may have come since the visit before (%s)"
              .formatted(Rounding.probability(search.pShock())));
    }
    if (search.pBlunder() > WORTH_NAMING) {
      List<UsableReading> readings = visit.listed();
      double[] probabilities = search.blunderProbabilities(readings.size());
      List<Integer> order =
          IntStream.range(0, probabilities.length)
              .boxed()
              .sorted(Comparator.comparingDouble(i -> -probabilities[i]))
              .toList();
      order.stream()
          .filter(
              i ->
                  probabilities[i] > WORTH_NAMING
                      || (i.equals(order.get(0)) && probabilities[i] > 0))
          .limit(MOST_NAMED)
          .forEach(
              i ->
                  causes.add(
                      "%s looks mistyped (%s)"
                          .formatted(
                              name(readings.get(i)),
                              Rounding.probability(Math.min(1, probabilities[i])))));
    }
    return causes.isEmpty()
        ? "it contradicts what was known before"
        : String.join(", and ", causes);
  }

  private String name(UsableReading reading) {
    return "the reading "
        + plain(reading.reading())
        + (instrument.model().usesReference()
            ? " at the reference " + plain(reading.stated())
            : "");
  }

  /** With the digits that it was typed with, so that it can be searched for. */
  private static String plain(double value) {
    return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
  }

  void pack(Packer out) {
    out.list(components, each -> each.pack(out))
        .bytes(contradicted.toByteArray())
        .bytes(suspended.toByteArray())
        .flag(wasRestarted);
    guard.pack(out);
  }

  void unpack(Unpacker in) {
    Filter prior = components.get(0);
    components = in.list(prior::unpack);
    contradicted = BitSet.valueOf(in.bytes());
    suspended = BitSet.valueOf(in.bytes());
    wasRestarted = in.flag();
    guard.unpack(in, prior);
  }

  private void await(List<Hypothesis.Prediction> predictions, Visit visit) {
    predictions.forEach(each -> each.filter().await(visit));
    keepPredictions(predictions);
  }
}
