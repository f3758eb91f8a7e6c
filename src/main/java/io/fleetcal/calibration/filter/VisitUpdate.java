package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.model.Unsolvable;
import io.fleetcal.calibration.records.Visit;
import io.fleetcal.calibration.visits.VisitScore;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.units.Times;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Bayes' theorem for one visit, by Gauss-Newton with step halving. The first step is Tuninsky's
 * (11) and (15); earlier visits stay as they were linearised.
 */
final class VisitUpdate {
  private static final int MAX_ITERATIONS = 200;

  /** In units of u, for one visit's linearisation. */
  private static final double TOLERANCE = 3e-4;

  /** A step of more than 1e7 u has cancelled digits that one more pass brings back. */
  private static final double FAR = 1e14;

  // Squared lengths of a step, in units of u: one that changes no digit of a result, one that may
  // be rounding, and one that is accepted when no shorter step lowers the sum of squares.
  private static final double NEGLIGIBLE = 1e-8;
  private static final double SMALL = 1e-4;
  private static final double CLOSE_ENOUGH = 1e-2;

  /** Forty halvings leave a step that is lost in rounding. */
  private static final double LEAST_SHARE = 1e-12;

  private final StateLayout layout;
  private final CompiledType model;
  private final Linearisation linearisation;
  private final double[] parameters;
  private double[] offset = new double[0];
  private double[] best = offset;
  private double[] step = offset;

  /** {@link StateLayout#changeOf} the step. */
  private double[] change = offset;

  private double[] spread = offset;

  /** Whether the offset may be other than 0. Most visits take a single step. */
  private boolean hasDescended;

  private boolean converged;
  private @Nullable VisitResiduals residuals;

  VisitUpdate(StateLayout layout) {
    this.layout = layout;
    this.model = layout.instrument().model();
    this.linearisation = new Linearisation(layout);
    this.parameters = new double[model.parameters()];
  }

  /** Whether the last update found its minimum. If not, its chi2 is too high. */
  boolean converged() {
    return converged;
  }

  /** Where the last update linearised. */
  double[] parameters() {
    return parameters;
  }

  /** {@link Linearisation#spread} after the last update. */
  double[] spread() {
    return spread;
  }

  /** Leaves the posterior in {@code after}, and the readings' residuals in {@code wanted}. */
  VisitScore apply(
      FilterState before, FilterState after, Visit visit, @Nullable VisitResiduals wanted) {
    residuals = wanted;
    int size = layout.size();
    if (step.length != size) {
      offset = new double[size];
      best = new double[size];
      step = new double[size];
      change = new double[size];
    }
    if (hasDescended) {
      Arrays.fill(offset, 0);
      hasDescended = false;
    }
    double lowest = linearise(before, after, visit);
    if (!Double.isFinite(lowest)) {
      throw new Unsolvable(
          "at the visit of %s the equation has no finite value or slope at the parameters %s; check the priors, and give a flat one a `value` to start from"
              .formatted(Times.instant(visit.time()), Arrays.toString(parameters)));
    }
    double previous = Double.POSITIVE_INFINITY;
    for (int iteration = 0; ; iteration++) {
      after.information.solve(step, size);
      if (!model.isLinear()) {
        layout.changeOf(step, visit.time(), change);
      }
      double stride = after.information.misfit();
      spread = linearisation.spread(after);
      converged = isSettled(after, stride, previous, iteration);
      if (converged || iteration == MAX_ITERATIONS) {
        break;
      }
      double lower = descend(before, after, visit, lowest);
      if (Double.isNaN(lower)) {
        converged = stride < CLOSE_ENOUGH;
        spread = linearisation.spread(after);
        break;
      }
      lowest = lower;
      previous = stride;
    }
    return finish(before, after, visit.time(), converged ? after.information.squares() : lowest);
  }

  private boolean isSettled(FilterState after, double stride, double previous, int iteration) {
    if (model.isLinear()) {
      return stride < FAR || iteration > 0;
    }
    // Steps that are small and no longer shrink are the rounding of the residuals.
    if (stride < NEGLIGIBLE || (stride < SMALL && stride > previous / 2)) {
      return true;
    }
    boolean foreseeable = model.isQuadratic() ? stride < FAR : !model.hasKink() && stride < 1;
    return foreseeable && after.bound.visitError(change, spread) < TOLERANCE;
  }

  /** Halves the step until the sum of squares falls. If it never does, stays, and gives NaN. */
  private double descend(FilterState before, FilterState after, Visit visit, double lowest) {
    hasDescended = true;
    System.arraycopy(offset, 0, best, 0, offset.length);
    for (double share = 1; share > LEAST_SHARE; share /= 2) {
      for (int i = 0; i < offset.length; i++) {
        offset[i] = best[i] + share * step[i];
      }
      double squares = linearise(before, after, visit);
      if (squares <= lowest * (1 + 1e-12) + 1e-6) {
        return squares;
      }
    }
    System.arraycopy(best, 0, offset, 0, offset.length);
    linearise(before, after, visit);
    return Double.NaN;
  }

  /** Linearises at the prior's point plus the offset, and gives the whole sum of squares there. */
  private double linearise(FilterState before, FilterState after, Visit visit) {
    after.copy(before);
    if (hasDescended && !Vectors.isZero(offset)) {
      after.recentre(offset);
    }
    layout.evaluate(after.point, visit.time(), parameters, parameters.length);
    return after.information.misfit() + linearisation.add(after, visit, parameters, residuals);
  }

  private VisitScore finish(FilterState before, FilterState after, long time, double chi2) {
    double[] move = hasDescended ? Dense.along(offset, 1, step) : step;
    VisitScore score = linearisation.score(before.information, after.information, move, chi2);
    if (residuals != null) {
      residuals.fit(after.information, step);
    }
    if (model.nonlinearUnknowns().length > 0) {
      after.bound.endVisit(hasDescended ? layout.changeOf(move, time, best) : change, change);
    }
    after.recentre(step);
    after.endVisit();
    return score;
  }
}
