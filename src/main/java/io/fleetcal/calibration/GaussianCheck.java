package io.fleetcal.calibration;

import io.fleetcal.distribution.Distribution;
import io.fleetcal.distribution.Quantity;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.util.FastMath;

/**
 * Tells, without the records, whether the Gaussian posterior is within 1 % of u of the exact one.
 */
final class GaussianCheck {
  private static final double TOLERANCE = 0.01;

  /** In sds. A bound nearer than this cuts off enough to move an interval by the tolerance. */
  private static final double REACH = 3.5;

  private static final int NODES_PER_SD = 2;

  private GaussianCheck() {}

  /** Whether the priors are normal or flat, and the equation linear in all that is uncertain. */
  static boolean isExact(Recalibration recalibration) {
    Filter filter = recalibration.filter();
    return hasGaussianPriors(recalibration.instrument())
        && (filter == null || isLinear(recalibration.instrument().model(), filter.state().layout));
  }

  static boolean hasGaussianPriors(Instrument instrument) {
    return instrument.priors().stream().allMatch(GaussianCheck::isGaussian);
  }

  private static boolean isLinear(TypeModel model, StateLayout layout) {
    int[] pairs = model.curvedPairs();
    for (int pair = 0; pair < pairs.length; pair += 3) {
      boolean isInReference =
          model.curved()[pairs[pair]] == model.parameters()
              || pairs[pair + 1] == model.parameters();
      if (!isInReference || layout.size() > layout.firstCause()) {
        return false;
      }
    }
    return !model.hasKink();
  }

  private static boolean isGaussian(Quantity prior) {
    return prior.isNormal()
        || (prior.isFlat()
            && prior.distribution().lower() == Double.NEGATIVE_INFINITY
            && prior.distribution().upper() == Double.POSITIVE_INFINITY);
  }

  static boolean holds(Recalibration recalibration, Posterior gaussian) {
    Filter filter = recalibration.filter();
    double departure = filter == null ? 0 : ofEquation(filter.state(), gaussian);
    List<Quantity> priors = recalibration.instrument().priors();
    for (int i = 0; i < priors.size() && departure <= TOLERANCE; i++) {
      if (!isGaussian(priors.get(i)) && gaussian.isDetermined(i)) {
        departure += ofPrior(recalibration, gaussian, i);
      }
    }
    return departure <= TOLERANCE;
  }

  private static double ofEquation(FilterState state, Posterior gaussian) {
    TypeModel model = state.instrument.model();
    if (model.hasKink()) {
      return Double.POSITIVE_INFINITY;
    }
    int[] curved = model.curved();
    if (curved.length == 0) {
      return 0;
    }
    double[] spread = new Linearisation(state.layout).spread(state);
    int[] pairs = model.curvedPairs();
    for (int pair = 0; pair < pairs.length; pair += 3) {
      int parameter = pairs[pair + 1];
      if (curved[pairs[pair]] == parameter
          && parameter < model.parameters()
          && mayFold(state, gaussian, pairs[pair], spread[pairs[pair]])) {
        return Double.POSITIVE_INFINITY;
      }
    }
    return state.curvature.across(spread);
  }

  /** Whether the equation may turn back within the prior's range, and so have a second solution. */
  private static boolean mayFold(FilterState state, Posterior gaussian, int row, double sd) {
    int parameter = state.instrument.model().curved()[row];
    Quantity prior = state.instrument.priors().get(parameter);
    if (prior.isFlat() || sd == 0) {
      return false;
    }
    // The second difference of the term leaves the parameter's own second derivative.
    double[] probe = new double[state.instrument.model().curved().length];
    probe[row] = sd;
    double once = state.curvature.across(probe);
    probe[row] = 2 * sd;
    double bend = state.curvature.across(probe) / 2 - once;
    double range = Math.abs(gaussian.mean()[parameter] - prior.estimate()) + 4 * prior.u();
    return 2 * sd < bend * range;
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
        Triangles.dot(gradient, gaussian.mean()),
        Math.sqrt(Triangles.dot(loadings, loadings)));
  }

  /** Whether nothing at all outlives an adjustment. */
  private static boolean isCutOff(Instrument instrument, StateLayout layout) {
    return layout.size() == layout.firstCause()
        && instrument.priors().size() == instrument.jumps().length
        && Arrays.stream(instrument.jumps()).allMatch(Double::isInfinite);
  }

  /**
   * How far, in sds, an interval's end moves when the stated prior takes the normal one's place.
   */
  private static double reweighting(Quantity prior, double mean, double sd) {
    double lower = prior.parts().stream().mapToDouble(part -> part.distribution().lower()).sum();
    double upper = prior.parts().stream().mapToDouble(part -> part.distribution().upper()).sum();
    if (!(mean - REACH * sd > lower && mean + REACH * sd < upper)) {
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
}
