package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.filter.IteratedSmoother.Cause;
import io.fleetcal.calibration.filter.IteratedSmoother.Change;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.units.Times;
import java.util.List;
import java.util.stream.IntStream;

/**
 * An instrument's parameters at any time before its last visit, under one hypothesis of where
 * shocks and blunders came.
 *
 * <p>Each change that the filter added left an equation that gives it from the state after it, plus
 * independent noise (Bierman 1977, Factorization Methods for Discrete Sequential Estimation, X.2).
 * Substituting those, an earlier value is a linear function of the last state and of that noise.
 * Between two visits a random walk is a Brownian bridge: at the share f of the time T it has made
 * the share f of its change, with the further variance walk²·T·f·(1 − f).
 */
final class SmoothedPath {
  /** What cancels to this share of its terms is rounding. */
  private static final double CANCELLED = 1e-10;

  /**
   * The parameters and rates at one time, each as a row of coefficients: by the slots of the last
   * state, by a unit normal for each change, by one for each parameter's bridge, and last a
   * constant.
   *
   * @param flat the columns of the changes that nothing determines
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record Earlier(long time, double[][] rows, int[] flat) {}

  private final FilterState state;
  private final long[] times;
  private final List<Change> changes;
  private final int[] flat;
  private final int firstBridge;

  /** The visit that ends the interval last asked for. */
  private int visit = -1;

  // Each parameter's slot at that interval's start, after its walk, and after any sudden change
  // too.
  private double[][] atStart = {};
  private double[][] afterWalk = {};
  private double[][] atEnd = {};

  SmoothedPath(IteratedSmoother.Result mode) {
    state = mode.state();
    times = mode.times();
    changes = mode.changes();
    int size = state.layout.size();
    firstBridge = size + changes.size();
    flat =
        IntStream.range(0, changes.size())
            .filter(i -> changes.get(i).precision() == 0)
            .map(i -> size + i)
            .toArray();
  }

  FilterState state() {
    return state;
  }

  /** Whether a shock or a restart comes between this visit and the one before. */
  boolean changesSuddenly(int next) {
    return changes.stream().anyMatch(each -> each.visit() == next && each.cause() == Cause.SUDDEN);
  }

  /** When the interval that this visit ends began. */
  long start(int next) {
    return next == 0 ? state.layout.origin() : times[next - 1];
  }

  /**
   * At a time up to that of the visit {@code next}, before any adjustment at it. Before the origin,
   * the walk runs backward from there.
   *
   * @param sudden the share of a sudden change in that interval that has come by then
   */
  Earlier at(int next, long time, double sudden) {
    if (next != visit) {
      visit = next;
      atStart = slotsBefore(next, Cause.WALK);
      afterWalk = slotsBefore(next, Cause.SUDDEN);
      atEnd = slotsBefore(next, Cause.ADJUSTMENT);
    }
    double years = Times.years(start(next), time);
    double share = years > 0 ? years / Times.years(start(next), times[next]) : 0;
    double[] walks = state.instrument.walks();
    double[][] rows = Dense.matrix(state.exact.length, width());
    for (int i = 0; i < rows.length; i++) {
      state.layout.load(rows[i], state.exact, i, 1, state.layout.yearsTo(time));
      if (i < walks.length && !state.exact[i]) {
        rows[i][StateLayout.slotOf(i)] = 0;
        double[] ofStart = atStart[i];
        double[] walked = afterWalk[i];
        double[] ofEnd = atEnd[i];
        for (int k = 0; k < ofStart.length; k++) {
          double value =
              sum(ofStart[k] + share * (walked[k] - ofStart[k]), sudden * (ofEnd[k] - walked[k]));
          rows[i][k] = sum(rows[i][k], value);
        }
      }
      if (i < walks.length) {
        rows[i][firstBridge + i] = walks[i] * Math.sqrt(Math.abs(years) * (1 - share));
      }
    }
    return new Earlier(time, rows, flat);
  }

  private int width() {
    return firstBridge + state.instrument.walks().length + 1;
  }

  private double[][] slotsBefore(int next, Cause cause) {
    int size = state.layout.size();
    double[][] rows = Dense.matrix(state.instrument.walks().length, width());
    for (int i = 0; i < rows.length; i++) {
      double[] row = rows[i];
      row[StateLayout.slotOf(i)] = 1;
      for (int j = 0; j < changes.size(); j++) {
        Change change = changes.get(j);
        double lead = row[change.slot()];
        if (lead != 0
            && (change.visit() > next
                || (change.visit() == next && change.cause().compareTo(cause) >= 0))) {
          for (int k = 1; k < size; k++) {
            row[k] = sum(row[k], lead * change.equation()[k]);
          }
          row[size + j] = change.precision() == 0 ? lead : lead / Math.sqrt(change.precision());
          row[row.length - 1] -= lead * change.equation()[size];
        }
      }
    }
    return rows;
  }

  /** What an adjustment forgets must leave no trace, or it would pass for undetermined. */
  private static double sum(double a, double b) {
    return Math.abs(a + b) <= CANCELLED * Math.abs(a) ? 0 : a + b;
  }
}
