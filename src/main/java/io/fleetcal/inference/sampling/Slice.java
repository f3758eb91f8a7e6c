package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Optional;
import org.apache.commons.math3.util.FastMath;

/**
 * A piecewise linear map F⁻¹(Φ(z)) that gives a standard normal z the cdf F that a density has
 * along one axis through its mode. Many mildly skewed coordinates together defeat any few ellipses,
 * but not this.
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a table; never compared.
record Slice(double[] knots, double[] logSlopes) implements Serializable {

  /** Knots to a unit of normal score; the importance weights make up for the rest. */
  private static final int PER_UNIT = 4;

  /** Beyond this score, which holds 3e-5 of the mass, the map goes on straight. */
  private static final int REACH = 4;

  /** Cells of the midpoint rule, spaced as sinh out to 27 conditional standard deviations. */
  private static final int NODES = 400;

  /** The {@code cdf} of each knot's score. */
  private static final double[] LEVELS = new double[2 * REACH * PER_UNIT + 1];

  static {
    Arrays.setAll(LEVELS, k -> Gaussian.cdf((double) k / PER_UNIT - REACH));
  }

  /** Widened from the conditional to the marginal sd. Empty if the slice is degenerate. */
  static Optional<Slice> of(Target.Density density, Mode mode, int coordinate, double marginal) {
    double[] column = Dense.times(mode.root(), Dense.unit(mode.point().length, coordinate));
    double conditional = 1 / Math.sqrt(Vectors.dot(column, column));
    double[] offsets = new double[NODES + 1];
    Arrays.setAll(offsets, i -> FastMath.sinh(2.0 * REACH * i / NODES - REACH));
    double[] masses = new double[NODES + 1];
    double[] point = mode.point().clone();
    double peak = density.log(point);
    for (int i = 1; i <= NODES; i++) {
      point[coordinate] =
          mode.point()[coordinate] + conditional * (offsets[i - 1] + offsets[i]) / 2;
      double height = FastMath.exp(density.log(point) - peak);
      masses[i] = masses[i - 1] + (height > 0 ? height * (offsets[i] - offsets[i - 1]) : 0);
    }
    double[] knots = new double[LEVELS.length];
    for (int k = 0, i = 1; k < knots.length; k++) {
      double level = LEVELS[k] * masses[NODES];
      while (i < NODES && masses[i] < level) {
        i++;
      }
      double back = (masses[i] - level) / (masses[i] - masses[i - 1]);
      knots[k] =
          mode.point()[coordinate] + marginal * (offsets[i] - back * (offsets[i] - offsets[i - 1]));
    }
    double[] logSlopes = new double[knots.length - 1];
    Arrays.setAll(logSlopes, k -> FastMath.log((knots[k + 1] - knots[k]) * PER_UNIT));
    return Arrays.stream(logSlopes).allMatch(Double::isFinite)
        ? Optional.of(new Slice(knots, logSlopes))
        : Optional.empty();
  }

  /** Turns {@code values[i]} from a score to a coordinate, and returns the log of the slope. */
  double fromScore(double[] values, int i) {
    double place = (values[i] + REACH) * PER_UNIT;
    int cell = Math.max(0, Math.min(logSlopes.length - 1, (int) place));
    values[i] = knots[cell] + (place - cell) * (knots[cell + 1] - knots[cell]);
    return logSlopes[cell];
  }

  /** The inverse of {@link #fromScore}, which returns the same slope. */
  double toScore(double[] values, int i) {
    int cell = Dense.interval(knots, values[i]);
    values[i] =
        (cell + (values[i] - knots[cell]) / (knots[cell + 1] - knots[cell])) / PER_UNIT - REACH;
    return logSlopes[cell];
  }
}
