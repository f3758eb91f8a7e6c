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
import io.fleetcal.numeric.random.StreamKeys;
import io.fleetcal.units.Times;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Predicts instruments of one type to {@code as_of}, and judges them. It is for one thread. */
public final class Assessor {
  private static final double[] NOTHING = {};

  private final CompiledType model;
  private final OutputModel reported;
  private final AssessmentTerms terms;
  private final Conformity conformity;

  private final int[] limited;
  private final List<Estimate> blanks = new ArrayList<>();

  public Assessor(CompiledType model, AssessmentTerms terms) {
    this.model = model;
    this.terms = terms;
    reported = model.outputs();
    conformity = new Conformity(terms);

    limited = reported.limited().toArray();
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
    Estimates estimates = new Estimates(instrument, posterior.at(terms.asOf()));
    Posterior summarised = posterior;
    int[] toDraw = estimates.toDraw(choice.draws());
    if (toDraw.length > 0) {
      Draws draws = choice.draws() == null ? Draws.gaussian(posterior, key) : choice.draws();
      long from = posterior.time() == Times.NONE ? terms.asOf() : posterior.time();
      DrawPredictor predictor = new DrawPredictor(instrument, posterior, draws, from, key);
      estimates.sample(toDraw, predictor, terms.coverage());
      if (!draws.isGaussian()) {
        int[] all = IntStream.range(0, reported.quantities()).toArray();
        summarised =
            Regression.matched(posterior, predictor.summarise(all, from, terms.coverage()));
      }
    }
    List<Estimate> all = estimates.all(blanks, terms.coverage());
    int[] binding = Arrays.stream(limited).filter(instrument::hasLimits).toArray();
    double pConform =
        Arrays.stream(binding)
            .mapToDouble(i -> all.get(reported.quantities() + i).pConform())
            .min()
            .orElse(Double.NaN);
    LocalDate due = null;
    if (pConform < terms.reliability()) {
      due = conformity.today();
    } else if (!Double.isNaN(pConform) && posterior.moves()) {
      due = estimates.due(binding, conformity);
    }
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
        all,
        estimates.covariance(),
        posterior.sources(),
        pConform,
        due,
        summarised);
  }

  private Status status(Recalibration recalibration, Estimates estimates, List<String> notes) {
    List<String> open = estimates.undetermined();
    if (recalibration.range().length == 0) {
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
}
