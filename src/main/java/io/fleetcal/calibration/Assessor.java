package io.fleetcal.calibration;

import io.fleetcal.calibration.Assessment.Estimate;
import io.fleetcal.calibration.Assessment.Kind;
import io.fleetcal.calibration.Assessment.Status;
import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.Keys;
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

  private final TypeModel model;
  private final OutputModel reported;
  private final Terms terms;
  private final Conformity conformity;
  private final double k;
  private final int[] limited;
  private final List<Estimate> blanks = new ArrayList<>();

  public Assessor(TypeModel model, Terms terms) {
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
    reported.outputs.list().forEach(output -> addBlank(Kind.OUTPUT, output.unit()));
  }

  private void addBlank(Kind kind, @Nullable String unit) {
    double none = Double.NaN;
    boolean isSampled = model.type().method() == InstrumentType.Method.MONTE_CARLO;
    String name = reported.names.get(blanks.size());
    blanks.add(new Estimate(name, kind, unit, isSampled, none, none, none, none, none, NOTHING));
  }

  /** For an instrument of this type that cannot be solved. */
  public Assessment failed(String message) {
    return new Assessment(
        Status.FAILED, message, blanks, new double[0][], List.of(), Double.NaN, null, null);
  }

  /** It may throw {@link Unsolvable} or {@link HistoryNeeded}. */
  public Assessment assess(
      Recalibration recalibration, Posterior posterior, @Nullable CausePosterior fleet) {
    Instrument instrument = recalibration.instrument();
    long key = Keys.of(terms.seed(), instrument.id());
    PosteriorChoice choice = PosteriorChoice.of(recalibration, posterior, fleet, key);
    Estimates estimates = new Estimates(instrument, posterior.at(terms.asOf()), blanks, k);
    Sampled sampled = null;
    Posterior summarised = posterior;
    if (estimates.choose(choice.draws())) {
      Draws draws = choice.draws() == null ? Draws.gaussian(posterior, key) : choice.draws();
      long from = posterior.time() == Times.NONE ? terms.asOf() : posterior.time();
      sampled = new Sampled(instrument, posterior, draws, from, key);
      estimates.sample(sampled, draws.isGaussian(), terms.coverage());
      if (!draws.isGaussian()) {
        int[] all = IntStream.range(0, reported.quantities).toArray();
        summarised = Regression.matched(posterior, sampled.summarise(all, from, terms.coverage()));
      }
    }
    double pConform = lowestConformance(instrument, estimates);
    List<String> notes = new ArrayList<>();
    Status status = status(recalibration, estimates, notes);
    notes.addAll(estimates.notes());
    for (int output : limited) {
      String empty = reported.outputs.get(output).emptyLimits(instrument.limits(output));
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
        lowest = Math.min(lowest, estimates.get(reported.quantities + output).pConform());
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
      Instrument instrument, Estimates estimates, @Nullable Sampled sampled, double pConform) {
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
          && !estimates.get(reported.quantities + output).isSampled()) {
        all = all.and(reliability(instrument, now, output));
      }
    }
    int[] drawn =
        sampled == null
            ? new int[0]
            : Arrays.stream(limited)
                .filter(instrument::hasLimits)
                .filter(i -> estimates.get(reported.quantities + i).isSampled())
                .toArray();
    if (sampled == null || drawn.length == 0) {
      return conformity.due(all, 1.25);
    }
    return conformity.due(
        all.and(time -> conformity.isReliable(sampled.lowestShare(drawn, time))), 3);
  }

  /** Whether an output, taken to first order, is reliable at a later time. */
  private LongPredicate reliability(Instrument instrument, Posterior now, int output) {
    int which = reported.quantities + output;
    double[] limits = instrument.limits(output);
    if (!reported.isLinear(which)) {
      return time -> {
        Posterior then = now.at(time);
        reported.linearise(instrument, then.mean());
        double[] loadings = then.loadings(reported.gradients[which]);
        return reported.isDetermined(which, then)
            && conformity.isReliable(
                reported.values[which], Math.sqrt(Triangles.dot(loadings, loadings)), limits);
      };
    }
    reported.linearise(instrument, now.mean());
    double[] gradient = reported.gradients[which];
    double[] rate = now.rateOf(gradient);
    if (!now.isDetermined(rate)) {
      return time -> false;
    }
    double[] level = now.loadings(gradient);
    double[] trend = now.loadings(rate);
    double value = reported.values[which];
    double slope = Triangles.dot(rate, now.mean());
    double constant = Triangles.dot(level, level);
    double linear = 2 * Triangles.dot(level, trend) + now.walkVariance(gradient);
    double square = Triangles.dot(trend, trend);
    return time -> {
      double years = Math.max(0, Times.years(now.time(), time));
      double variance = constant + years * (linear + years * square);
      return conformity.isReliable(
          value + years * slope, variance > 0 ? Math.sqrt(variance) : 0, limits);
    };
  }
}
