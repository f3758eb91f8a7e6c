package io.fleetcal.calibration.tuning;

import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.records.UsableReading;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.linear.LowerTriangular;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The least-squares fit of parameters that never change to one instrument's readings. It needs no
 * setting, so it can tell the size of things before any is known. Gross errors are left out.
 *
 * @param parameters the fitted values
 * @param slopes the rms slope of the equation in each parameter
 * @param scatter the residuals' sd; NaN if the fit has no degrees of freedom
 * @param largest the size of the largest residual, gross errors included
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
record SteadyFit(double[] parameters, double[] slopes, double scatter, double largest) {
  /** A reading, with the time of its visit. */
  record Point(UsableReading reading, long time) {}

  private static final int MOST_STEPS = 30;

  /** Added to the unit diagonal, so that a combination that no reading determines stays put. */
  private static final double RIDGE = 1e-11;

  /** A step that lowers the sum of squares by less than this share ends the fit. */
  private static final double SETTLED = 1e-6;

  /** A residual of this many median residuals is 4 sd of a normal distribution. */
  private static final double GROSS = 6;

  /** Each round finds the errors that larger ones hid in the round before. */
  private static final int TRIMMING_ROUNDS = 4;

  /** Only the {@code free} parameters leave the priors' values. */
  static SteadyFit of(Instrument instrument, List<Point> points, BitSet free) {
    List<Point> kept = points;
    double largest = 0;
    for (int round = 1; ; round++) {
      Equations fit = solve(instrument, kept, free);
      double[] sizes = Arrays.stream(fit.residuals).map(Math::abs).toArray();
      largest = Math.max(largest, Arrays.stream(sizes).max().orElse(0));
      double limit = GROSS * Scales.quantile(Arrays.stream(sizes), 0.5);
      List<Point> sound =
          IntStream.range(0, sizes.length)
              .filter(i -> sizes[i] <= limit)
              .mapToObj(kept::get)
              .toList();
      if (round == TRIMMING_ROUNDS || sound.size() == kept.size() || sound.size() <= fit.rank) {
        int dof = kept.size() - fit.rank;
        return new SteadyFit(
            fit.at,
            Dense.scaled(1 / Math.sqrt(kept.size()), fit.norms),
            dof > 0 ? Math.sqrt(fit.squares / dof) : Double.NaN,
            largest);
      }
      kept = sound;
    }
  }

  /** Gauss-Newton, with step halving. */
  private static Equations solve(Instrument instrument, List<Point> points, BitSet free) {
    CompiledType model = instrument.model();
    Equations best =
        new Equations(model, points, free, Arrays.copyOf(instrument.start(), model.parameters()));
    double share = 1;
    for (int i = 0; i < MOST_STEPS; i++) {
      Equations next = new Equations(model, points, free, Dense.along(best.at, share, best.step));
      if (Math.abs(next.squares - best.squares) <= SETTLED * best.squares) {
        break;
      }
      share = next.squares < best.squares ? 1 : share / 2;
      best = next.squares < best.squares ? next : best;
    }
    return best;
  }

  /** The normal equations at one point, and their solution. */
  private static final class Equations {
    private final double[] at;
    private final double[] residuals;
    private final double[] norms;
    private final double[] step;
    private final double squares;
    private final int rank;

    Equations(CompiledType model, List<Point> points, BitSet free, double[] at) {
      this.at = at;
      residuals = new double[points.size()];
      double[][] slopes = new double[at.length][points.size()];
      for (int i = 0; i < residuals.length; i++) {
        UsableReading reading = points.get(i).reading();
        double[] terms =
            model.linearise(at, reading.nominal(points.get(i).time()), reading.columns());
        residuals[i] = reading.reading() - terms[0];
        for (int j = 0; j < at.length; j++) {
          slopes[j][i] = free.get(j) ? terms[1 + j] : 0;
        }
      }
      squares = Vectors.dot(residuals, residuals);
      norms = Arrays.stream(slopes).mapToDouble(row -> Math.sqrt(Vectors.dot(row, row))).toArray();
      double[][] normal = new double[at.length][at.length];
      step = new double[at.length];
      for (int j = 0; j < at.length; j++) {
        slopes[j] = Dense.scaled(norms[j] > 0 ? 1 / norms[j] : 0, slopes[j]);
        step[j] = Vectors.dot(slopes[j], residuals);
        for (int k = 0; k <= j; k++) {
          normal[j][k] = Vectors.dot(slopes[j], slopes[k]) + (j == k ? RIDGE : 0);
        }
      }
      LowerTriangular.cholesky(normal);
      LowerTriangular.solve(normal, step);
      Arrays.setAll(step, j -> norms[j] > 0 ? step[j] / norms[j] : 0);
      // A pivot of the ridge's own order belongs to a combination that is not determined.
      rank =
          (int)
              IntStream.range(0, at.length)
                  .filter(j -> normal[j][j] > Math.sqrt(100 * RIDGE))
                  .count();
    }
  }
}
