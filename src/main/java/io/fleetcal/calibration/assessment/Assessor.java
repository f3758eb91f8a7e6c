package io.fleetcal.calibration.assessment;

import io.fleetcal.calibration.assessment.Assessment.Estimate;
import io.fleetcal.calibration.assessment.Assessment.Kind;
import io.fleetcal.calibration.assessment.Assessment.Status;
import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.model.OutputModel;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.sampled.DrawPredictor;
import io.fleetcal.calibration.sampled.Draws;
import io.fleetcal.calibration.sampled.PosteriorChoice;
import io.fleetcal.calibration.sampled.Regression;
import io.fleetcal.calibration.standards.LatentPosterior;
import io.fleetcal.conformity.AssessmentTerms;
import io.fleetcal.conformity.Conformity;
import io.fleetcal.conformity.Limits;
import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.random.StreamKeys;
import io.fleetcal.units.Times;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Predicts instruments of one type to {@code as_of}, and judges them. It is for one thread. */
public final class Assessor {
  private static final double[] NOTHING = {};

  private final CompiledType model;
  private final OutputModel reported;
  private final AssessmentTerms terms;
  private final Conformity conformity;
  private final double k;
  private final int[] limited;
  private final List<Estimate> blanks = new ArrayList<>();

  public Assessor(CompiledType model, AssessmentTerms terms) {
    this.model = model;
    this.terms = terms;
    reported = model.outputs();
    conformity = new Conformity(terms);
    k = Gaussian.quantile((1 + terms.coverage()) / 2);
    limited = reported.limited(true).toArray();
    List<InstrumentType.Parameter> parameters = model.type().parameters();
    parameters.forEach(parameter -> addBlank(Kind.PARAMETER, parameter.unit()));
    parameters.stream()
        .filter(parameter -> parameter.drift() != null)
        .forEach(
            parameter ->
                addBlank(Kind.DRIFT, parameter.unit() == null ? null : parameter.unit() + "/year"));
    reported.outputs().list().forEach(output -> addBlank(Kind.OUTPUT, output.unit()));
  }

  private void addBlank(Kind kind, @Nullable String unit) {
    double none = Double.NaN;
    boolean isSampled = model.type().method() == InstrumentType.Method.MONTE_CARLO;
    String name = reported.names().get(blanks.size());
    blanks.add(new Estimate(name, kind, unit, isSampled, none, none, none, none, none, NOTHING));
  }

  /** For an instrument of this type that cannot be solved. */
  public Assessment failed(String message) {
    return new Assessment(
        Status.FAILED, message, blanks, new double[0][], List.of(), Double.NaN, null, null);
  }

  /** It may throw {@link Unsolvable} or {@link HistoryNeeded}. */
  public Assessment assess(
      Recalibration recalibration, Posterior posterior, @Nullable LatentPosterior fleet) {
    Instrument instrument = recalibration.instrument();
    long key = StreamKeys.of(terms.seed(), instrument.id());
    PosteriorChoice choice = PosteriorChoice.of(recalibration, posterior, fleet, key);
    Estimates estimates = new Estimates(instrument, posterior.at(terms.asOf()), blanks, k);
    DrawPredictor sampled = null;
    Posterior summarised = posterior;
    if (estimates.choose(choice.draws())) {
      Draws draws = choice.draws() == null ? Draws.gaussian(posterior, key) : choice.draws();
      long from = posterior.time() == Times.NONE ? terms.asOf() : posterior.time();
      sampled = new DrawPredictor(instrument, posterior, draws, from, key);
      estimates.sample(sampled, draws.isGaussian(), terms.coverage());
      if (!draws.isGaussian()) {
        int[] all = IntStream.range(0, reported.quantities()).toArray();
        summarised = Regression.matched(posterior, sampled.summarise(all, from, terms.coverage()));
      }
    }
    double pConform = lowestConformance(instrument, estimates);
    List<String> notes = new ArrayList<>();
    Status status = status(recalibration, estimates, notes);
    notes.addAll(estimates.notes());
    for (int output : limited) {
      String empty = reported.outputs().get(output).emptyLimits(instrument.limits(output));
      if (empty != null) {
        notes.add(empty);
      }
    }
    if (choice.note() != null) {
      notes.add(choice.note());
    }
    return new Assessment(
        status,
        notes.isEmpty() ? null : String.join("; ", notes),
        estimates.all(),
        estimates.covariance(),
        posterior.sources(),
        pConform,
        Double.isNaN(pConform) ? null : due(instrument, estimates, sampled, pConform),
        summarised);
  }

  private double lowestConformance(Instrument instrument, Estimates estimates) {
    double lowest = Double.POSITIVE_INFINITY;
    for (int output : limited) {
      if (instrument.hasLimits(output)) {
        lowest = Math.min(lowest, estimates.get(reported.quantities() + output).pConform());
      }
    }
    return Double.isInfinite(lowest) ? Double.NaN : lowest;
  }

  private Status status(Recalibration recalibration, Estimates estimates, List<String> notes) {
    List<String> open = estimates.undetermined();
    if (recalibration.visits() == 0) {
      notes.add("it has no usable record, so these are its priors");
      return Status.NO_RECORDS;
    }
    if (!open.isEmpty()) {
      notes.add(
          "its records do not determine "
              + String.join(", ", open)
              + (recalibration.hasJumped()
                  ? "; an adjustment or restart forgets a parameter unless `jump` says how far it can change"
                  : "; add readings at other points or times, or state a prior"));
    }
    if (recalibration.endsInConflict()) {
      notes.add(
          "its last visit contradicts what was known before, and was "
              + switch (model.type().onConflict()) {
                case KEEP -> "used as usual";
                case RESTART -> "used after a restart";
                case SKIP -> "left out";
              });
    }
    if (estimates.hasFailed()) {
      return Status.FAILED;
    }
    return !open.isEmpty()
        ? Status.UNDETERMINED
        : recalibration.endsInConflict() ? Status.CONFLICT : Status.OK;
  }

  private @Nullable LocalDate due(
      Instrument instrument,
      Estimates estimates,
      @Nullable DrawPredictor sampled,
      double pConform) {
    if (!conformity.isReliable(pConform)) {
      return conformity.today();
    }
    Posterior now = estimates.posterior();
    if (!now.moves()) {
      return null;
    }
    LongPredicate all = time -> true;
    for (int output : limited) {
      if (instrument.hasLimits(output)
          && !estimates.get(reported.quantities() + output).isSampled()) {
        all = all.and(reliability(instrument, now, output));
      }
    }
    int[] drawn =
        sampled == null
            ? new int[0]
            : Arrays.stream(limited)
                .filter(instrument::hasLimits)
                .filter(i -> estimates.get(reported.quantities() + i).isSampled())
                .toArray();
    if (sampled == null || drawn.length == 0) {
      return conformity.due(all, 1.25);
    }
    return conformity.due(
        all.and(time -> conformity.isReliable(sampled.lowestShare(drawn, time))), 3);
  }

  /** Whether an output, taken to first order, is reliable at a later time. */
  private LongPredicate reliability(Instrument instrument, Posterior now, int output) {
    int which = reported.quantities() + output;
    Limits limits = instrument.limits(output);
    if (!reported.isLinear(which)) {
      return time -> {
        Posterior then = now.at(time);
        reported.linearise(instrument, then.mean());
        double[] loadings = then.loadings(reported.gradients()[which]);
        return reported.isDetermined(which, then)
            && conformity.isReliable(
                reported.values()[which], Math.sqrt(Vectors.dot(loadings, loadings)), limits);
      };
    }
    reported.linearise(instrument, now.mean());
    double[] gradient = reported.gradients()[which];
    double[] rate = now.rateOf(gradient);
    if (!now.isDetermined(rate)) {
      return time -> false;
    }
    double[] level = now.loadings(gradient);
    double[] trend = now.loadings(rate);
    double value = reported.values()[which];
    double slope = Vectors.dot(rate, now.mean());
    double constant = Vectors.dot(level, level);
    double linear = 2 * Vectors.dot(level, trend) + now.walkVariance(gradient);
    double square = Vectors.dot(trend, trend);
    return time -> {
      double years = Math.max(0, Times.years(now.time(), time));
      double variance = constant + years * (linear + years * square);
      return conformity.isReliable(
          value + years * slope, variance > 0 ? Math.sqrt(variance) : 0, limits);
    };
  }
}
