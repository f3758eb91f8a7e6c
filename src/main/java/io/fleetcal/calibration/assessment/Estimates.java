package io.fleetcal.calibration.assessment;

import io.fleetcal.calibration.assessment.Assessment.Estimate;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.model.OutputModel;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.sampled.DrawPredictor;
import io.fleetcal.calibration.sampled.Draws;
import io.fleetcal.conformity.Conformity;
import io.fleetcal.montecarlo.Quantiles;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One instrument's summaries and covariances: first order, then draws where those are needed. */
final class Estimates {
  private final Instrument instrument;
  private final OutputModel reported;
  private final Posterior now;
  private final FirstOrderPosterior firstOrder;

  /** What each quantity is summarised from; null if it has no estimate. */
  private final @Nullable ReportedPosterior[] sources;

  private final boolean[] isDetermined;
  private final List<String> notes = new ArrayList<>();
  private @Nullable DrawnPosterior drawn;

  Estimates(Instrument instrument, Posterior now) {
    this.instrument = instrument;
    this.now = now;
    reported = instrument.model().outputs();
    firstOrder = new FirstOrderPosterior(instrument, now);
    sources = new ReportedPosterior[reported.names().size()];
    isDetermined = new boolean[sources.length];
    for (int i = 0; i < sources.length; i++) {
      isDetermined[i] = firstOrder.isDetermined(i);
      sources[i] = firstOrder.exists(i) ? firstOrder : null;
    }
  }

  /** The quantities that must be sampled: with draws of the parameters, all that are determined. */
  int[] toDraw(@Nullable Draws ofParameters) {
    if (ofParameters != null && !ofParameters.isGaussian()) {
      // Exact draws exist only if the posterior is proper, whatever the Gaussian fit says.
      Arrays.fill(isDetermined, true);
    }
    boolean isAuto = instrument.model().type().method() == InstrumentType.Method.AUTO;
    return IntStream.range(0, sources.length)
        .filter(i -> isDetermined[i] && (ofParameters != null || (isAuto && !firstOrder.holds(i))))
        .toArray();
  }

  /** Replaces the summaries of these quantities by those of draws. */
  void sample(int[] quantities, DrawPredictor predictor, double coverage) {
    int[] wanted =
        IntStream.range(0, sources.length)
            .filter(
                i ->
                    i < reported.quantities()
                        || sources[i] != null
                        || Arrays.binarySearch(quantities, i) >= 0)
            .toArray();
    drawn = new DrawnPosterior(predictor, now, wanted, coverage);
    notes.addAll(drawn.notes());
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
  List<Estimate> all(List<Estimate> blanks, double coverage) {
    List<Estimate> all = new ArrayList<>(blanks);
    for (int i = 0; i < sources.length; i++) {
      ReportedPosterior source = sources[i];
      if (source != null) {
        Estimate blank = blanks.get(i);
        Quantiles.Interval interval = source.interval(i, coverage);
        boolean hasLimits =
            i >= reported.quantities() && instrument.hasLimits(i - reported.quantities());
        all.set(
            i,
            new Estimate(
                blank.quantity(),
                blank.kind(),
                blank.unit(),
                source.isSampled(),
                source.mean(i),
                source.u(i),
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
        || !(first.isSampled() || second.isSampled())
        || !drawn.exists(i)
        || !drawn.exists(j)) {
      return firstOrder.covariance(i, j);
    }
    double both = first.u(i) * second.u(j);
    return both == 0 ? 0 : drawn.correlation(i, j) * both;
  }

  /** The day on which one of these outputs, which all have an estimate, is no longer reliable. */
  @Nullable LocalDate due(int[] outputs, Conformity conformity) {
    int[] sampled =
        Arrays.stream(outputs)
            .filter(i -> !firstOrder.equals(sources[reported.quantities() + i]))
            .toArray();
    int[] others =
        Arrays.stream(outputs).filter(i -> Arrays.binarySearch(sampled, i) < 0).toArray();
    LongPredicate isReliable = firstOrder.reliability(others, conformity);
    return drawn == null || sampled.length == 0
        ? conformity.due(isReliable, Conformity.FINE_SCAN)
        : conformity.due(
            isReliable.and(drawn.reliability(sampled, conformity)), Conformity.COARSE_SCAN);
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
          .filter(i -> sources[i] != null && !firstOrder.holds(i))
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
