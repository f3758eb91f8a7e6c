package io.fleetcal.inference.noise;

import io.fleetcal.distribution.Distribution;
import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.linear.Dense;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;
import org.jspecify.annotations.Nullable;

/**
 * The log density of a sum of independent parts, as a table. Parts are added one at a time: f(e) =
 * Σ P(cell) g(e - x), over the cells x of the new part, with g the density so far.
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a table; never compared.
record Convolution(double[] knots, double[] logs) implements Serializable {

  /** Stands for no density, and is finite so that the table can be interpolated. */
  private static final double LOG_OF_ZERO = -1e30;

  /** The last score, beyond which lies 1e-9 of a part. */
  private static final double REACH = 6;

  /** A part is cut into cells at evenly spaced normal scores. */
  private static final int CELLS = 300;

  /**
   * The first part must have a density, and the farthest reach.
   *
   * @param scale the u of the sum
   */
  static Convolution of(Distribution first, List<Distribution> others, double scale) {
    List<Distribution> rest =
        others.stream().sorted(Comparator.comparingDouble(part -> -width(part))).toList();
    Distribution widest = rest.get(0);
    double[] knots = knots(widest, width(first), scale);
    Convolution sum = tabulate(knots, widest, first::logDensity, first);
    for (Distribution part : rest.subList(1, rest.size())) {
      sum = tabulate(knots, part, sum::log, null);
    }
    return sum;
  }

  double log(double error) {
    int cell = Dense.interval(knots, error);
    double fraction = (error - knots[cell]) / (knots[cell + 1] - knots[cell]);
    return logs[cell] + fraction * (logs[cell + 1] - logs[cell]);
  }

  /** Like an sd, but it always exists. */
  private static double width(Distribution part) {
    return Math.min(part.sd(), part.quantile(0.84) - part.quantile(0.16));
  }

  /** They crowd about 0, and about the bounds of a part that the first only blurs. */
  private static double[] knots(Distribution part, double blur, double scale) {
    DoubleStream edges =
        DoubleStream.of(part.lower(), part.upper())
            .filter(edge -> Double.isFinite(edge) && blur < scale / 10)
            .flatMap(edge -> around(edge, blur, 20, 4));
    return DoubleStream.concat(around(0, scale, 200, 8), edges).sorted().distinct().toArray();
  }

  /** Knots at scale * sinh(t), for t up to ±reach: even near the centre, and geometric far out. */
  private static DoubleStream around(double centre, double scale, int perUnit, int reach) {
    return IntStream.rangeClosed(-reach * perUnit, reach * perUnit)
        .mapToDouble(i -> centre + scale * FastMath.sinh((double) i / perUnit));
  }

  /**
   * Adds a part, cell by cell.
   *
   * @param narrow the distribution of {@code density}, if the cells may be too wide to resolve it
   */
  private static Convolution tabulate(
      double[] knots,
      Distribution part,
      DoubleUnaryOperator density,
      @Nullable Distribution narrow) {
    double step = 2 * REACH / CELLS;
    // The cells' ends, with their middles between them.
    double[] values = new double[2 * CELLS + 1];
    Arrays.setAll(values, j -> j * step / 2 - REACH);
    double[] logWeights = new double[CELLS];
    Arrays.setAll(logWeights, j -> Gaussian.logDensity(values[2 * j + 1]) + FastMath.log(step));
    part.fromNormals(values, values, values.length);
    double blur = narrow == null || part.isDiscrete() ? Double.POSITIVE_INFINITY : width(narrow);
    double[] logs = new double[knots.length];
    double[] terms = new double[CELLS];
    for (int i = 0; i < logs.length; i++) {
      for (int j = 0; j < CELLS; j++) {
        double gap = knots[i] - values[2 * j + 1];
        double cell = values[2 * j + 2] - values[2 * j];
        double log =
            narrow != null && cell > blur / 2 && Math.abs(gap) < 6 * blur + 2 * cell
                ? FastMath.log(
                    narrow.within(knots[i] - values[2 * j + 2], knots[i] - values[2 * j]) / cell)
                : density.applyAsDouble(gap);
        terms[j] = logWeights[j] + log;
      }
      logs[i] = Math.max(LOG_OF_ZERO, Dense.logSumExp(terms));
    }
    return new Convolution(knots, logs);
  }
}
