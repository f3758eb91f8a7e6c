package io.fleetcal.calibration.assessment;

import io.fleetcal.calibration.assessment.Assessment.Estimate;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.InstrumentType.Method;
import io.fleetcal.calibration.model.OutputModel;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.sampled.DrawPredictor;
import io.fleetcal.calibration.sampled.Draws;
import io.fleetcal.calibration.sampled.Regression;
import io.fleetcal.equation.Linearity;
import io.fleetcal.montecarlo.DrawChecks;
import io.fleetcal.montecarlo.Quantiles;
import io.fleetcal.montecarlo.Summary;
import io.fleetcal.numeric.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One instrument's summaries and covariances: first order, then draws where those are needed. */
final class Estimates {

  private final Instrument instrument;
  private final OutputModel reported;
  private final Posterior posterior;
  private final List<Estimate> blanks;
  private final Estimate[] estimates;
  private final double[][] loadings;
  private final double[][] covariance;
  private final boolean[] isDetermined;
  private final boolean[] isDrawn;
  private final List<String> notes = new ArrayList<>();
  private boolean hasInvalidDraws;

  /** {@code blanks} gives the names, kinds and units, and k the coverage factor. */
  Estimates(Instrument instrument, Posterior posterior, List<Estimate> blanks, double k) {
    this.instrument = instrument;
    this.posterior = posterior;
    this.blanks = blanks;
    reported = instrument.model().outputs();
    int count = blanks.size();
    estimates = blanks.toArray(new Estimate[count]);
    loadings = new double[count][];
    covariance = new double[count][];
    isDetermined = new boolean[count];
    isDrawn = new boolean[count];
    reported.linearise(instrument, posterior.mean());
    for (int i = 0; i < count; i++) {
      isDetermined[i] = reported.isDetermined(i, posterior);
      loadings[i] = posterior.loadings(reported.gradients()[i]);
      double value = reported.values()[i];
      double u = Math.sqrt(Vectors.dot(loadings[i], loadings[i]));
      if (isDetermined[i] && Double.isFinite(value + u)) {
        double p =
            hasLimits(i)
                ? instrument.limits(i - reported.quantities()).probability(value, u)
                : Double.NaN;
        set(
            i,
            false,
            value,
            u,
            new Quantiles.Interval(value - k * u, value + k * u),
            p,
            reported.gradients()[i]);
      }
      covariance[i] = new double[i + 1];
      for (int j = 0; j <= i; j++) {
        covariance[i][j] =
            exists(i) && exists(j) ? Vectors.dot(loadings[i], loadings[j]) : Double.NaN;
      }
    }
  }

  private boolean hasLimits(int i) {
    return i >= reported.quantities() && instrument.hasLimits(i - reported.quantities());
  }

  private boolean exists(int i) {
    return !Double.isNaN(estimates[i].value());
  }

  private void set(
      int i,
      boolean isSampled,
      double value,
      double u,
      Quantiles.Interval interval,
      double p,
      double[] gradient) {
    Estimate blank = blanks.get(i);
    estimates[i] =
        new Estimate(
            blank.quantity(),
            blank.kind(),
            blank.unit(),
            isSampled,
            value,
            u,
            interval.low(),
            interval.high(),
            p,
            posterior.sensitivities(gradient));
  }

  /** Marks what must be sampled: with draws of the parameters, everything. True if anything is. */
  boolean choose(@Nullable Draws ofParameters) {
    boolean isAuto = instrument.model().type().method() == Method.AUTO;
    boolean any = false;
    for (int i = 0; i < isDrawn.length; i++) {
      if (ofParameters != null) {
        // Exact draws exist only if the posterior is proper, whatever the Gaussian fit says.
        isDetermined[i] |= !ofParameters.isGaussian();
        isDrawn[i] = isDetermined[i];
      } else if (isAuto && isDetermined[i] && !reported.isLinear(i)) {
        int output = i - reported.quantities();
        isDrawn[i] =
            !Linearity.holds(
                at -> reported.evaluate(instrument, at)[output],
                posterior.mean(),
                posterior.root(),
                loadings[i]);
      }
      any |= isDrawn[i];
    }
    return any;
  }

  /** Replaces what {@link #choose} marked by the summaries of draws. */
  void sample(DrawPredictor sampled, boolean isGaussian, double coverage) {
    int quantities = reported.quantities();
    int[] chosen =
        IntStream.range(0, isDrawn.length)
            .filter(i -> i < quantities || isDrawn[i] || exists(i))
            .toArray();
    Summary summary = sampled.summarise(chosen, posterior.time(), coverage);
    long invalid = summary.invalidDraws();
    hasInvalidDraws = invalid > 0;
    if (hasInvalidDraws) {
      notes.add(
          invalid
              + " of "
              + (invalid + summary.draws())
              + " draws have no value ("
              + sampled.fault()
              + ")");
    }
    if (DrawChecks.hasTooManyInvalid(summary)) {
      Arrays.stream(chosen).filter(i -> isDrawn[i] && sampled.isFaulty(i)).forEach(this::drop);
      chosen = Arrays.stream(chosen).filter(i -> !sampled.isFaulty(i)).toArray();
      summary = sampled.summarise(chosen, posterior.time(), coverage);
    }
    Regression regression = new Regression(posterior, summary, isGaussian);
    for (int c = 0; c < chosen.length; c++) {
      int i = chosen[c];
      if (isDrawn[i]) {
        double p = hasLimits(i) ? summary.shareWithin(c) : Double.NaN;
        Quantiles quantiles = summary.quantiles(c);
        set(
            i,
            true,
            summary.mean(c),
            summary.u(c),
            quantiles.shortest(coverage),
            p,
            regression.slopes(c));
        if (DrawChecks.isRuledByFarDraws(summary, c, quantiles)) {
          notes.add(
              "a few far draws rule the estimate and u of '%s', as when a divisor can be 0; rely on its interval"
                  .formatted(reported.names().get(i)));
        }
      }
      for (int d = 0; d <= c; d++) {
        int j = chosen[d];
        if (isDrawn[i] || isDrawn[j]) {
          double both = estimates[i].u() * estimates[j].u();
          covariance[i][j] = both == 0 ? 0 : summary.correlation(c, d) * both;
        }
      }
    }
  }

  private void drop(int i) {
    estimates[i] = blanks.get(i);
    Arrays.fill(covariance[i], Double.NaN);
    for (int j = i; j < isDrawn.length; j++) {
      covariance[j][i] = Double.NaN;
    }
  }

  Posterior posterior() {
    return posterior;
  }

  Estimate get(int i) {
    return estimates[i];
  }

  List<Estimate> all() {
    return Arrays.asList(estimates);
  }

  double[][] covariance() {
    return covariance;
  }

  /** The parameters and rates that have no estimate. */
  List<String> undetermined() {
    List<String> names = new ArrayList<>();
    for (int i = 0; i < reported.quantities(); i++) {
      if (!isDetermined[i]) {
        names.add(reported.names().get(i));
      }
    }
    return names;
  }

  /** Whether something has no estimate although the records determine it. */
  boolean hasFailed() {
    for (int i = 0; i < estimates.length; i++) {
      if (isDetermined[i] && !exists(i)) {
        return true;
      }
    }
    return false;
  }

  List<String> notes() {
    if (!hasInvalidDraws && hasFailed()) {
      notes.add(
          reported
              .calculator()
              .fault(reported.variables(instrument, posterior.mean()))
              .orElse("an output has no finite slope at the estimate; use method: auto"));
    }
    return notes;
  }
}
