package io.fleetcal.calibration.assessment;

import io.fleetcal.calibration.assessment.Assessment.Estimate;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.model.OutputModel;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.model.TolerancePoint;
import io.fleetcal.calibration.posterior.LinearisedPosterior;
import io.fleetcal.calibration.posterior.MixturePosterior;
import io.fleetcal.calibration.sampled.DrawPredictor;
import io.fleetcal.calibration.sampled.Draws;
import io.fleetcal.conformity.AssessmentTerms;
import io.fleetcal.conformity.Conformity;
import io.fleetcal.montecarlo.Quantiles;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One instrument's summaries and covariances: first order, then draws where those are needed. */
final class Estimates {
  private final Instrument instrument;
  private final OutputModel reported;
  private final MixturePosterior last;
  private final List<TolerancePoint> points;
  private final boolean hasDrawnParameters;
  private final AssessmentTerms terms;
  private final Draws draws;
  private final long key;
  private final Posterior now;
  private final FirstOrderPosterior firstOrder;
  private final LinearisedPosterior linearised;

  /** What each quantity is summarised from; null if it has no estimate. */
  private final @Nullable ReportedPosterior[] sources;

  private final boolean[] isDetermined;
  private final List<String> notes = new ArrayList<>();
  private @Nullable DrawnPosterior drawn;

  /** With draws of the parameters, all that is determined is summarised from them. */
  Estimates(
      MixturePosterior last,
      List<TolerancePoint> points,
      @Nullable Draws ofParameters,
      AssessmentTerms terms,
      long key) {
    this.last = last;
    this.points = points;
    hasDrawnParameters = ofParameters != null;
    this.terms = terms;
    this.key = key;
    instrument = last.instrument();
    draws = ofParameters == null ? Draws.of(last, key) : ofParameters;
    now = last.moments().at(terms.asOf());
    reported = instrument.model().outputs();
    firstOrder = new FirstOrderPosterior(last, terms.asOf(), points);
    linearised = firstOrder.linearised();
    sources = new ReportedPosterior[reported.names().size()];
    isDetermined = new boolean[sources.length];
    for (int i = 0; i < sources.length; i++) {
      // Exact draws exist only if the posterior is proper, whatever the Gaussian fit says.
      isDetermined[i] = linearised.isDetermined(i) || draws.isExact();
      sources[i] = linearised.exists(i) ? firstOrder : null;
    }
    int[] toDraw =
        IntStream.range(0, sources.length)
            .filter(
                i ->
                    isDetermined[i] && (ofParameters != null || (isAuto() && !linearised.holds(i))))
            .toArray();
    if (toDraw.length > 0) {
      sample(toDraw);
    }
  }

  private boolean isAuto() {
    return instrument.model().type().method() == InstrumentType.Method.AUTO;
  }

  private DrawnPosterior draw(int[] wanted) {
    return new DrawnPosterior(
        last,
        terms.asOf(),
        points,
        new DrawPredictor(last, draws, key),
        wanted,
        terms.coverage(),
        later -> draws.isExact() || firstOrder.isDeterminedAt(later));
  }

  /** Replaces the summaries of these quantities by those of draws. */
  private void sample(int[] quantities) {
    drawn =
        draw(
            IntStream.range(0, sources.length)
                .filter(
                    i ->
                        i < reported.quantities()
                            || sources[i] != null
                            || Arrays.binarySearch(quantities, i) >= 0)
                .toArray());
    notes.addAll(drawn.notes());
    if (instrument.hasShocks()) {
      notes.add(
          "few of its draws have a shock, so the u of %s is less steady than usual; raise `draws` to steady it"
              .formatted(
                  Arrays.stream(quantities)
                      .mapToObj(reported.names()::get)
                      .collect(Collectors.joining(", "))));
    }
    for (int i : quantities) {
      sources[i] = drawn.exists(i) ? drawn : null;
      if (drawn.exists(i) && drawn.isRuledByFarDraws(i)) {
        notes.add(
            "a few far draws rule the estimate and u of '%s', as when a divisor can be 0; rely on its interval"
                .formatted(reported.names().get(i)));
      }
    }
  }

  /** {@code blanks} gives the names, kinds and units. */
  List<Estimate> all(List<Estimate> blanks) {
    List<Estimate> all = new ArrayList<>(blanks);
    for (int i = 0; i < sources.length; i++) {
      ReportedPosterior source = sources[i];
      if (source != null) {
        Estimate blank = blanks.get(i);
        Quantiles.Interval interval = source.interval(i, terms.coverage());
        boolean hasLimits =
            i >= reported.quantities() && instrument.hasLimits(i - reported.quantities());
        all.set(
            i,
            new Estimate(
                blank.quantity(),
                blank.kind(),
                blank.unit(),
                source.form(),
                source.mean(i),
                source.u(i),
                source.steadyU(i),
                interval.low(),
                interval.high(),
                hasLimits ? source.conformance(i) : Double.NaN,
                now.sensitivities(source.slopes(i))));
      }
    }
    return all;
  }

  /** The lower triangle. */
  double[][] covariance() {
    double[][] covariance = new double[sources.length][];
    for (int i = 0; i < sources.length; i++) {
      covariance[i] = new double[i + 1];
      for (int j = 0; j <= i; j++) {
        covariance[i][j] = covariance(i, j);
      }
    }
    return covariance;
  }

  private double covariance(int i, int j) {
    ReportedPosterior first = sources[i];
    ReportedPosterior second = sources[j];
    if (first == null || second == null) {
      return Double.NaN;
    }
    if (drawn == null
        || !(first.equals(drawn) || second.equals(drawn))
        || !drawn.exists(i)
        || !drawn.exists(j)) {
      return linearised.exists(i) && linearised.exists(j)
          ? linearised.covariance(i, j)
          : Double.NaN;
    }
    double both = first.u(i) * second.u(j);
    return both == 0 ? 0 : drawn.correlation(i, j) * both;
  }

  /**
   * What the limits are judged by: the draws, if the parameters or any output with limits needed
   * them.
   */
  private ReportedPosterior judge() {
    return drawn != null
            && ((hasDrawnParameters && !points.isEmpty())
                || Arrays.stream(instrument.limitedOutputs())
                    .anyMatch(i -> !firstOrder.equals(sources[reported.quantities() + i])))
        ? drawn
        : firstOrder;
  }

  /**
   * The lowest probability that one output, or the error at one point, is within its limits; NaN if
   * one is unknown, or there is none.
   */
  double lowestConformance(List<Estimate> all) {
    double lowest =
        instrument.limitedOutputs().length + points.size() == 0
            ? Double.NaN
            : Double.POSITIVE_INFINITY;
    for (int output : instrument.limitedOutputs()) {
      lowest = Math.min(lowest, all.get(reported.quantities() + output).pConform());
    }
    for (TolerancePoint point : points) {
      lowest = Math.min(lowest, judge().conformance(point));
    }
    return lowest;
  }

  /** The probability that all limits hold together. */
  double conformance(double lowest) {
    return Double.isNaN(lowest) || instrument.limitedOutputs().length + points.size() == 1
        ? lowest
        : judge().jointConformance(lowest);
  }

  /** An output that is linear today need not be so by its due date, which then comes from draws. */
  @Nullable LocalDate firstUnreliable(Conformity conformity, LocalDate from) {
    LocalDate due = judge().firstUnreliable(conformity, from);
    if (firstOrder.heldUntilDue()) {
      return due;
    }
    if (isAuto()) {
      return draw(IntStream.range(0, reported.quantities()).toArray())
          .firstUnreliable(conformity, from);
    }
    notes.add(
        "an output with limits is not linear on the way to its due date, so that date is doubtful; use method: auto");
    return due;
  }

  /** The parameters and rates that have no estimate. */
  List<String> undetermined() {
    return IntStream.range(0, reported.quantities())
        .filter(i -> !isDetermined[i])
        .mapToObj(reported.names()::get)
        .toList();
  }

  /** Whether something has no estimate although the records determine it. */
  boolean hasFailed() {
    return IntStream.range(0, sources.length).anyMatch(i -> isDetermined[i] && sources[i] == null);
  }

  List<String> notes() {
    if (instrument.model().type().method() == InstrumentType.Method.GUM) {
      IntStream.range(0, sources.length)
          .filter(i -> sources[i] != null && !linearised.holds(i))
          .forEach(
              i ->
                  notes.add(
                      "'%s' is too nonlinear for its first-order u to be trusted; use method: auto"
                          .formatted(reported.names().get(i))));
    }
    if ((drawn == null || drawn.notes().isEmpty()) && hasFailed()) {
      notes.add(
          reported
              .calculator()
              .fault(reported.variables(instrument, now.mean()))
              .orElse("an output has no finite slope at the estimate; use method: auto"));
    }
    return notes;
  }
}
