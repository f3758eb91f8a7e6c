package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.InstrumentType.Method;
import io.fleetcal.calibration.model.OutputModel;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.posterior.PriorFit;
import io.fleetcal.distribution.Distribution;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.equation.Linearity;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.units.Times;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;

/**
 * Tells, without the records, whether the posterior that needs no sampler is within 1 % of u of the
 * exact one.
 */
public final class GaussianCheck {
  private static final double TOLERANCE = 0.01;

  /** In sds. A bound nearer than this cuts off enough to move an interval by the tolerance. */
  private static final double REACH = 3.5;

  /** A first-order term excuses a second-order one only when it is this many times the noise. */
  private static final double MARGIN = 5;

  /** Enough for the trapezoid rule on a smooth density. */
  private static final int NODES_PER_SD = 2;

  private GaussianCheck() {}

  /** Whether the priors are normal or flat, and the equation linear in all that is uncertain. */
  public static boolean isExact(Recalibration recalibration) {
    Filter filter = recalibration.filter();
    return hasGaussianPriors(recalibration.instrument())
        && (filter == null || isLinear(recalibration.instrument().model(), filter.state().layout));
  }

  private static boolean hasGaussianPriors(Instrument instrument) {
    return instrument.priors().stream().allMatch(Quantity::isNormalOrUnbounded);
  }

  private static boolean isLinear(CompiledType model, StateLayout layout) {
    int[] pairs = model.secondDerivativeTerms();
    for (int pair = 0; pair < pairs.length; pair += 3) {
      boolean isInReference =
          model.nonlinearUnknowns()[pairs[pair]] == model.parameters()
              || pairs[pair + 1] == model.parameters();
      if (!isInReference || layout.size() > layout.firstLatent()) {
        return false;
      }
    }
    return !model.hasKink();
  }

  /** Whether a prior is neither Gaussian nor integrated in the shape that it has. */
  private static boolean hasStandIn(Instrument instrument, int quantity) {
    return !instrument.priors().get(quantity).isNormalOrUnbounded()
        && !PriorFit.takesAsStated(instrument, quantity);
  }

  public static boolean holds(Recalibration recalibration, Posterior gaussian) {
    Filter filter = recalibration.filter();
    double departure = filter == null ? 0 : ofEquation(filter.state(), gaussian);
    List<Quantity> priors = recalibration.instrument().priors();
    for (int i = 0; i < priors.size() && departure <= TOLERANCE; i++) {
      if (hasStandIn(recalibration.instrument(), i) && gaussian.isDetermined(i)) {
        departure += ofPrior(recalibration, gaussian, i);
      }
    }
    return departure <= TOLERANCE;
  }

  private static double ofEquation(FilterState state, Posterior gaussian) {
    CompiledType model = state.instrument.model();
    if (model.hasKink()) {
      return Double.POSITIVE_INFINITY;
    }
    int[] nonlinear = model.nonlinearUnknowns();
    if (nonlinear.length == 0) {
      return 0;
    }
    double[] spread = new Linearisation(state.layout).spread(state);
    for (int a = 0; a < nonlinear.length; a++) {
      if (nonlinear[a] < model.parameters() && mayHaveSecondRoot(state, gaussian, a, spread[a])) {
        return Double.POSITIVE_INFINITY;
      }
    }
    double[] relief = new double[nonlinear.length];
    Arrays.fill(relief, 1);
    double plain = secondOrder(state, spread, relief);
    if (plain <= TOLERANCE / 2) {
      return plain;
    }
    // Where unknowns trade off, such as an offset and its standard's error, each moves the readings
    // by many times their noise, and it is that first-order term which the second must be small
    // beside. Gaussian draws would leave such a thin ridge, so no output may need them.
    Arrays.setAll(relief, a -> Math.max(1, firstOrder(state, nonlinear[a], spread[a]) / MARGIN));
    double relieved = secondOrder(state, spread, relief);
    return relieved <= TOLERANCE && hasLinearOutputs(state.instrument, gaussian) ? relieved : plain;
  }

  /** The second-order term across one sd of the posterior, in units of the readings' noise. */
  private static double secondOrder(FilterState state, double[] spread, double[] relief) {
    double term = 0;
    for (int a = 0; a < spread.length; a++) {
      for (int b = 0; b < spread.length; b++) {
        term +=
            spread[a]
                * spread[b]
                * state.bound.secondDerivativeNorm(a, b)
                / Math.max(relief[a], relief[b]);
      }
    }
    return term;
  }

  /** The first-order term of one parameter, or of the reference, in the same units. */
  private static double firstOrder(FilterState state, int unknown, double sd) {
    boolean isReference = unknown == state.instrument.model().parameters();
    int from =
        isReference ? state.layout.firstLatent() : state.layout.movableSlot(state.exact, unknown);
    if (from == StateLayout.slotOf(unknown) && !isReference && state.exact[unknown]) {
      return 0;
    }
    double squares = 0;
    for (int slot = from; slot < (isReference ? state.layout.size() : from + 1); slot++) {
      for (int row = 1; row <= slot; row++) {
        double entry = state.information.upper(row, slot);
        squares += state.information.weight(row) * entry * entry;
      }
    }
    return sd * Math.sqrt(squares);
  }

  private static boolean hasLinearOutputs(Instrument instrument, Posterior gaussian) {
    OutputModel reported = instrument.model().outputs();
    reported.linearise(instrument, gaussian.mean());
    return IntStream.range(reported.quantities(), reported.names().size())
        .allMatch(
            i ->
                reported.isLinear(i)
                    || Linearity.holds(
                        at -> reported.evaluate(instrument, at)[i - reported.quantities()],
                        gaussian.mean(),
                        gaussian.root(),
                        gaussian.loadings(reported.gradients()[i])));
  }

  /** Whether the equation may turn back within the prior's range, and so have a second solution. */
  private static boolean mayHaveSecondRoot(
      FilterState state, Posterior gaussian, int place, double sd) {
    int parameter = state.instrument.model().nonlinearUnknowns()[place];
    Quantity prior = state.instrument.priors().get(parameter);
    double bound = state.bound.secondDerivativeNorm(place, place);
    if (prior.isFlat() || sd == 0 || bound == 0) {
      return false;
    }
    double slope = Math.max(1, firstOrder(state, parameter, sd)) / sd;
    return 2 * slope
        < bound * (Math.abs(gaussian.mean()[parameter] - prior.estimate()) + 4 * prior.u());
  }

  /** The filter took the prior as normal, or as flat without bounds. */
  private static double ofPrior(Recalibration recalibration, Posterior gaussian, int quantity) {
    Instrument instrument = recalibration.instrument();
    Filter filter = recalibration.filter();
    int[] rates = instrument.model().rates();
    double[] gradient = new double[gaussian.mean().length];
    gradient[quantity] = 1;
    if (filter != null && quantity < rates.length) {
      if (recalibration.hasJumped()
          && instrument.jumps()[quantity] > 0
          && instrument.walks()[quantity] == 0) {
        return isCutOff(instrument, filter.state().layout) ? 0 : Double.POSITIVE_INFINITY;
      }
      if (rates[quantity] >= 0) {
        gradient[rates[quantity]] = -Times.years(filter.state().layout.origin(), gaussian.time());
      }
    }
    double[] loadings = gaussian.loadings(gradient);
    return reweighting(
        instrument.priors().get(quantity),
        Vectors.dot(gradient, gaussian.mean()),
        Math.sqrt(Vectors.dot(loadings, loadings)));
  }

  /** Whether nothing at all outlives an adjustment. */
  private static boolean isCutOff(Instrument instrument, StateLayout layout) {
    return layout.size() == layout.firstLatent()
        && instrument.priors().size() == instrument.jumps().length
        && Arrays.stream(instrument.jumps()).allMatch(Double::isInfinite);
  }

  /**
   * How far, in sds, an interval's end moves when the stated prior takes the normal one's place.
   */
  private static double reweighting(Quantity prior, double mean, double sd) {
    if (!(mean - REACH * sd > prior.lower() && mean + REACH * sd < prior.upper())) {
      return Double.POSITIVE_INFINITY;
    }
    if (!prior.hasDistribution()) {
      // With no density at hand, a slope of the log ratio of 2 in one u is assumed.
      return 2 * sd / prior.u();
    }
    Distribution stated = prior.distribution();
    if (stated.isDiscrete()) {
      return Double.POSITIVE_INFINITY;
    }
    double centre = logRatio(prior, mean);
    double[] sums = new double[3];
    for (int node = -5 * NODES_PER_SD; node <= 5 * NODES_PER_SD; node++) {
      double z = (double) node / NODES_PER_SD;
      double weight = FastMath.exp(logRatio(prior, mean + z * sd) - centre - z * z / 2);
      sums[0] += weight;
      sums[1] += weight * z;
      sums[2] += weight * z * z;
    }
    double shift = sums[1] / sums[0];
    return Math.abs(shift) + 2 * Math.abs(Math.sqrt(sums[2] / sums[0] - shift * shift) - 1);
  }

  private static double logRatio(Quantity prior, double value) {
    double z = (value - prior.estimate()) / prior.u();
    return prior.distribution().logDensity(value) + z * z / 2;
  }

  /** Whether the exact posterior may be wanted once the fleet has learnt, and so the records. */
  static boolean mayWantRecords(Recalibration recalibration, Supplier<Posterior> own) {
    Instrument instrument = recalibration.instrument();
    Method method = instrument.model().type().method();
    if (method == Method.GUM
        || walks(instrument)
        || instrument.hasMixture()
        || isExact(recalibration)) {
      return false;
    }
    // The fleet narrows the posterior, which helps a nonlinear equation, but may move it toward a
    // bound.
    return method == Method.MONTE_CARLO
        || IntStream.range(0, instrument.priors().size()).anyMatch(i -> hasStandIn(instrument, i))
        || !holds(recalibration, own.get());
  }

  public static boolean walks(Instrument instrument) {
    return Arrays.stream(instrument.walks()).anyMatch(walk -> walk > 0);
  }
}
