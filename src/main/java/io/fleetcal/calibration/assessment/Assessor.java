package io.fleetcal.calibration.assessment;

import io.fleetcal.calibration.assessment.Assessment.Estimate;
import io.fleetcal.calibration.assessment.Assessment.Kind;
import io.fleetcal.calibration.assessment.Assessment.Status;
import io.fleetcal.calibration.filter.FleetMember;
import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.model.OutputModel;
import io.fleetcal.calibration.model.TolerancePoint;
import io.fleetcal.calibration.posterior.MixturePosterior;
import io.fleetcal.calibration.posterior.PosteriorForm;
import io.fleetcal.calibration.sampled.DrawPredictor;
import io.fleetcal.calibration.sampled.Draws;
import io.fleetcal.calibration.sampled.PosteriorChoice;
import io.fleetcal.calibration.sampled.Regression;
import io.fleetcal.calibration.sampled.StoredDraws;
import io.fleetcal.calibration.visits.Conflicts;
import io.fleetcal.calibration.visits.VisitVerdict;
import io.fleetcal.conformity.AssessmentTerms;
import io.fleetcal.conformity.Conformity;
import io.fleetcal.conformity.Due;
import io.fleetcal.montecarlo.Summary;
import io.fleetcal.numeric.Rounding;
import io.fleetcal.numeric.random.StreamKeys;
import io.fleetcal.units.Times;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Predicts instruments of one type to {@code as_of}, and judges them. It is for one thread. */
public final class Assessor {
  private static final double[] NOTHING = {};

  private final CompiledType model;
  private final OutputModel reported;
  private final AssessmentTerms terms;
  private final Conformity conformity;

  private final List<Estimate> blanks = new ArrayList<>();

  public Assessor(CompiledType model, AssessmentTerms terms) {
    this.model = model;
    this.terms = terms;
    reported = model.outputs();
    conformity = new Conformity(terms, model.type().schedule());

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
    PosteriorForm form =
        model.type().method() == InstrumentType.Method.MONTE_CARLO
            ? PosteriorForm.SAMPLED
            : PosteriorForm.GAUSSIAN;
    String name = reported.names().get(blanks.size());
    blanks.add(new Estimate(name, kind, unit, form, none, none, none, none, none, none, NOTHING));
  }

  /** For an instrument of this type that cannot be solved. */
  public Assessment failed(String message) {
    return Assessment.failed(message, blanks, Due.NEVER);
  }

  /** The same for one that has had visits, which may make it due all the same. */
  public Assessment failed(String message, Recalibration recalibration) {
    return Assessment.failed(message, blanks, due(recalibration, null));
  }

  private Due due(Recalibration recalibration, @Nullable LocalDate unreliable) {
    VisitVerdict failure = recalibration.verdicts().standingFailure();
    return failure != null
        ? conformity.afterFailure(failure.time())
        : conformity.due(unreliable, recalibration.lastMeasured());
  }

  /** The day on which it stops being reliable, or stopped; null if it does not. */
  private @Nullable LocalDate firstUnreliable(
      Estimates estimates,
      double pConform,
      MixturePosterior posterior,
      List<TolerancePoint> tested) {
    LocalDate today = conformity.today();
    // A tested point that its records leave undetermined cannot be relied on.
    if (pConform < conformity.reliability() || (Double.isNaN(pConform) && !tested.isEmpty())) {
      LocalDate since = Times.day(posterior.time(), terms.zone());
      LocalDate day =
          posterior.moves() && since.isBefore(today)
              ? estimates.firstUnreliable(conformity, since)
              : since;
      return day == null || day.isAfter(today) ? today : day;
    }
    return Double.isNaN(pConform) || !posterior.moves()
        ? null
        : estimates.firstUnreliable(conformity, today);
  }

  /**
   * It may throw {@link Unsolvable} or {@link HistoryNeeded}.
   *
   * @param member its place in the fleet, if that learns together
   * @param earlier the draws that an earlier run kept
   */
  public Assessment assess(
      Recalibration recalibration, @Nullable FleetMember member, @Nullable StoredDraws earlier) {
    Instrument instrument = recalibration.instrument();
    MixturePosterior posterior = member == null ? recalibration.posterior() : member.posterior();
    long key = StreamKeys.of(terms.seed(), instrument.id());
    PosteriorChoice choice = PosteriorChoice.of(recalibration, posterior, member, earlier, key);
    // Priors of no stated time hold at as_of, and age from then on.
    MixturePosterior dated =
        posterior.time() == Times.NONE ? posterior.at(terms.asOf()) : posterior;
    Estimates estimates =
        new Estimates(dated, recalibration.verdicts().tested(), choice.draws(), terms, key);
    List<Estimate> all = estimates.all(blanks);
    double lowest = estimates.lowestConformance(all);
    double pConform = estimates.conformance(lowest);
    Due due =
        due(
            recalibration,
            firstUnreliable(estimates, pConform, dated, recalibration.verdicts().tested()));
    List<String> notes = new ArrayList<>();
    Status status = status(recalibration, estimates, notes);
    status =
        noteBounds(recalibration, member, notes) && status == Status.OK ? Status.CONFLICT : status;
    notes.addAll(estimates.notes());
    for (int output : reported.limited()) {
      Optional.ofNullable(reported.outputs().get(output).emptyLimits(instrument.limits(output)))
          .ifPresent(notes::add);
    }
    Optional.ofNullable(choice.note()).ifPresent(notes::add);
    if (choice.stored() == null && posterior.shapes() > 1) {
      notes.add(
          "%d of its priors' bounds matter at once, so its posterior is approximate (expectation propagation)"
              .formatted(posterior.shapes()));
    }
    if (recalibration.grossErrors() > 0) {
      notes.add(
          "its history holds %s over %d sd out, which may still bend this result%s; correct the records, or state `on_conflict`"
              .formatted(
                  Rounding.count(recalibration.grossErrors(), "reading"),
                  FleetMember.GROSS,
                  member != null && member.withheld() > 0
                      ? " and which the fleet was not told of"
                      : ""));
    }
    if (member != null) {
      noteFleet(member, notes);
    }
    recalibration.caveats().forEach(caveat -> notes.add(caveat.message()));
    Draws draws = choice.draws();
    if (draws != null && draws.isExact()) {
      Summary summary =
          new DrawPredictor(dated, draws, key)
              .summarise(
                  IntStream.range(0, reported.quantities()).toArray(),
                  dated.time(),
                  terms.coverage());
      posterior =
          MixturePosterior.of(
              instrument, PosteriorForm.SAMPLED, Regression.matched(posterior.moments(), summary));
    }
    return new Assessment(
        status,
        notes.isEmpty() ? null : String.join("; ", notes),
        all,
        estimates.covariance(),
        posterior.moments().sources(),
        pConform,
        lowest,
        due,
        posterior,
        choice.stored());
  }

  /**
   * Names the bounds that are set aside. True if the fleet contradicts one that its own records do
   * not.
   */
  private boolean noteBounds(
      Recalibration recalibration, @Nullable FleetMember member, List<String> notes) {
    BitSet own = recalibration.contradicted();
    BitSet all = member == null ? own : member.contradicted();
    for (int j = all.nextSetBit(0); j >= 0; j = all.nextSetBit(j + 1)) {
      notes.add(
          "its readings%s contradict the bounds of the prior of '%s', which are not used"
              .formatted(
                  own.get(j) ? "" : ", with what the fleet says of its standards,",
                  model.quantities().get(recalibration.instrument().shaped()[j])));
    }
    return !all.equals(own);
  }

  private static void noteFleet(FleetMember member, List<String> notes) {

    double bound = member.staleness();
    if (bound > 0) {
      notes.add(
          "the fleet has moved its standards so far that its linearisation may cost up to "
              + Rounding.significant(bound, 1)
              + " u; correct their certificates");
    }
  }

  private Status status(Recalibration recalibration, Estimates estimates, List<String> notes) {
    List<String> open = estimates.undetermined();
    if (recalibration.range().isEmpty()) {
      notes.add("it has no usable record, so these are its priors");
      return Status.NO_RECORDS;
    }
    if (!open.isEmpty()) {
      notes.add(
          "its records do not determine "
              + String.join(", ", open)
              + (recalibration.isWaiting()
                  ? "; no best fit was found, so add readings at other points, or look for a gross error"
                  : recalibration.hasJumped()
                      ? "; an adjustment or restart forgets a parameter unless `jump` says how far it can change"
                      : "; add readings at other points or times, or state a prior"));
    }
    Conflicts.Latest conflict = recalibration.lastConflict();
    if (conflict != null) {
      notes.add(
          "%s is a conflict: %s; it was %s"
              .formatted(
                  conflict.isAdjustedSince()
                      ? "the visit before its last adjustment"
                      : "its last visit",
                  conflict.message(),
                  switch (conflict.failsTest()
                      ? model.type().onConflict()
                      : InstrumentType.OnConflict.KEEP) {
                    case KEEP ->
                        recalibration.instrument().hasMixture()
                            ? "weighed accordingly"
                            : "used as usual";
                    case RESTART -> "used after a restart";
                    case SKIP -> "left out";
                  }));
    }
    if (estimates.hasFailed()) {
      return Status.FAILED;
    }
    return !open.isEmpty() ? Status.UNDETERMINED : conflict != null ? Status.CONFLICT : Status.OK;
  }
}
