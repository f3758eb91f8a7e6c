package io.fleetcal.calibration.posterior;

import io.fleetcal.calibration.model.Unsolvable;
import io.fleetcal.numeric.NormalTable;
import io.fleetcal.numeric.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import org.apache.commons.math3.util.FastMath;

/**
 * A stated prior times a normal likelihood, normalised: the exact posterior of one quantity, which
 * expectation propagation calls the tilted distribution.
 *
 * <p>Its range is cut into cells, each integrated by the three-point Gauss-Legendre rule, and a
 * cell is halved while the density in it is too far from a straight line. The moments are then good
 * to 1e-4 of the sd, and probabilities to about 1e-4, with none at all beyond a bound.
 */
final class TiltedDensity {
  private static final double NODE = Math.sqrt(0.6);

  /** The first edges, in sds about the prior's centre and the likelihood's. */
  private static final double[] STEPS = {0.8, 1.6, 2.5, 3.5, 5, 7, 11, 20, 50, 200, 1000};

  /** A cell's curvature may hold this share of the root of its mass, so tails get finer cells. */
  private static final double TOLERANCE = 2e-3;

  /** A cell with less than this share of the mass is left out. */
  private static final double NEGLIGIBLE = 1e-13;

  /** Halvings enough to close in on a density that is infinite at a bound, as an arcsine's is. */
  private static final int MAX_ROUNDS = 30;

  /** The most by which the cdf of a density that passes for normal differs from Φ. */
  private static final double NORMAL_ENOUGH = 2e-5;

  /** A cell narrower than this share of the blur is as good as two points. */
  private static final double NARROW = 0.7;

  /**
   * A cell's integrals of the density times 1, t and t², for t from −1 to 1, over exp(logScale).
   */
  private record Cell(
      double low, double high, double logScale, double mass, double first, double second) {
    static Cell of(double low, double high, DoubleUnaryOperator log) {
      double half = (high - low) / 2;
      double left = log.applyAsDouble(low + half * (1 - NODE));
      double middle = log.applyAsDouble(low + half);
      double right = log.applyAsDouble(low + half * (1 + NODE));
      double top = Math.max(middle, Math.max(left, right));
      if (!Double.isFinite(top)) {
        return new Cell(low, high, Double.NEGATIVE_INFINITY, 0, 0, 0);
      }
      double a = half * 5 / 9 * FastMath.exp(left - top);
      double c = half * 5 / 9 * FastMath.exp(right - top);
      return new Cell(
          low,
          high,
          top,
          a + c + half * 8 / 9 * FastMath.exp(middle - top),
          NODE * (c - a),
          NODE * NODE * (a + c));
    }

    /** The mass in the second Legendre term, which a straight line leaves out. */
    double curvature() {
      return Math.abs(7.5 * second - 2.5 * mass);
    }
  }

  private final double logIntegral;
  private final double mean;
  private final double sd;

  // For each cell, in units of the sd about the mean: its ends, its mass, and the density's slope.
  private final double[] lows;
  private final double[] highs;
  private final double[] masses;
  private final double[] slopes;

  // The same cells' integrals of the density times x and x², in those units.
  private final double[] firsts;
  private final double[] seconds;

  TiltedDensity(StatedPrior prior, NormalLikelihood likelihood) {
    DoubleUnaryOperator shape = prior.logDensity();
    DoubleUnaryOperator log = x -> shape.applyAsDouble(x) + likelihood.log(x);
    double[] edges = firstEdges(prior, likelihood);
    List<Cell> cells = new ArrayList<>();
    for (int i = 1; i < edges.length; i++) {
      cells.add(Cell.of(edges[i - 1], edges[i], log));
    }
    double[] scales = new double[0];
    double logTotal = 0;
    for (int round = 0; round <= MAX_ROUNDS; round++) {
      scales = new double[cells.size()];
      logTotal = normalise(cells, scales);
      List<Cell> finer = refined(cells, scales, log);
      if (finer.equals(cells) || round == MAX_ROUNDS) {
        break;
      }
      cells = finer;
    }
    logIntegral = logTotal;
    int count = cells.size();
    lows = new double[count];
    highs = new double[count];
    masses = new double[count];
    slopes = new double[count];
    firsts = new double[count];
    seconds = new double[count];
    double origin = cells.get(count / 2).low;
    double first = 0;
    double second = 0;
    for (int i = 0; i < count; i++) {
      Cell cell = cells.get(i);
      double half = (cell.high - cell.low) / 2;
      double middle = cell.low + half - origin;
      first += scales[i] * (middle * cell.mass + half * cell.first);
      second +=
          scales[i]
              * (middle * (middle * cell.mass + 2 * half * cell.first) + half * half * cell.second);
    }
    mean = origin + first;
    sd = Math.sqrt(second - first * first);
    for (int i = 0; i < count; i++) {
      Cell cell = cells.get(i);
      lows[i] = (cell.low - mean) / sd;
      highs[i] = (cell.high - mean) / sd;
      masses[i] = scales[i] * cell.mass;
      double width = highs[i] - lows[i];
      double middle = lows[i] + width / 2;
      firsts[i] = scales[i] * (middle * cell.mass + width / 2 * cell.first);
      seconds[i] =
          scales[i]
              * (middle * (middle * cell.mass + width * cell.first)
                  + width * width / 4 * cell.second);
      // The line that has the cell's mass and mean, unless that would go below 0.
      slopes[i] =
          2 * masses[i] * Math.max(-1, Math.min(1, 3 * cell.first / cell.mass)) / (width * width);
    }
  }

  private static double[] firstEdges(StatedPrior prior, NormalLikelihood likelihood) {
    double[] edges = new double[2 * (2 * STEPS.length + 1)];
    double peak = Math.max(prior.lower(), Math.min(prior.upper(), likelihood.centre()));
    // Beyond a bound the likelihood falls off like an exponential, and faster than its sd says.
    double fall =
        1
            / (Math.sqrt(likelihood.precision())
                + likelihood.precision() * Math.abs(peak - likelihood.centre()));
    int count = around(0, prior.prior().u(), edges, around(peak, fall, edges, 0));
    for (int i = 0; i < count; i++) {
      edges[i] = Math.max(prior.lower(), Math.min(prior.upper(), edges[i]));
    }
    Arrays.sort(edges, 0, count);
    int distinct = 1;
    for (int i = 1; i < count; i++) {
      if (edges[i] > edges[distinct - 1]) {
        edges[distinct++] = edges[i];
      }
    }
    return Arrays.copyOf(edges, distinct);
  }

  private static int around(double centre, double scale, double[] edges, int from) {
    int next = from;
    if (Double.isFinite(scale)) {
      edges[next++] = centre;
      for (double step : STEPS) {
        edges[next++] = centre - step * scale;
        edges[next++] = centre + step * scale;
      }
    }
    return next;
  }

  /**
   * Fills in the factors that make the cells' masses sum to 1, and gives the log of the integral.
   */
  private static double normalise(List<Cell> cells, double[] scales) {
    double top = Double.NEGATIVE_INFINITY;
    for (Cell cell : cells) {
      top = Math.max(top, cell.logScale);
    }
    if (!Double.isFinite(top)) {
      throw new Unsolvable(
          "its readings lie where a prior allows no value; check them, and the prior's bounds and unit");
    }
    double total = 0;
    for (int i = 0; i < scales.length; i++) {
      scales[i] = FastMath.exp(cells.get(i).logScale - top);
      total += scales[i] * cells.get(i).mass;
    }
    Vectors.divide(scales, total, scales, scales.length);
    return top + FastMath.log(total);
  }

  /** Halves the cells that need it, and leaves out those with no mass in or beside them. */
  private static List<Cell> refined(List<Cell> cells, double[] scales, DoubleUnaryOperator log) {
    List<Cell> finer = new ArrayList<>(2 * cells.size());
    boolean[] isRough = new boolean[cells.size() + 2];
    for (int i = 0; i < scales.length; i++) {
      Cell cell = cells.get(i);
      double mass = scales[i] * cell.mass;
      isRough[i + 1] =
          scales[i] * cell.curvature() > TOLERANCE * Math.sqrt(mass)
              && cell.high - cell.low > 64 * Math.ulp(cell.low);
    }
    for (int i = 0; i < scales.length; i++) {
      Cell cell = cells.get(i);
      if (isRough[i + 1]) {
        double middle = (cell.low + cell.high) / 2;
        finer.add(Cell.of(cell.low, middle, log));
        finer.add(Cell.of(middle, cell.high, log));
      } else if (scales[i] * cell.mass > NEGLIGIBLE || isRough[i] || isRough[i + 2]) {
        finer.add(cell);
      }
    }
    return finer;
  }

  /** The log of the integral of prior times likelihood. */
  double logIntegral() {
    return logIntegral;
  }

  double mean() {
    return mean;
  }

  double sd() {
    return sd;
  }

  /** How far it reaches from its mean, in sds. */
  double reach() {
    return Math.max(-lows[0], highs[highs.length - 1]);
  }

  boolean isNormal() {
    double below = 0;
    for (int i = 0; i < masses.length; i++) {
      if (Math.abs(below - NormalTable.cdf(lows[i])) > NORMAL_ENOUGH) {
        return false;
      }
      below += masses[i];
    }
    return NormalTable.cdf(-highs[highs.length - 1]) <= NORMAL_ENOUGH;
  }

  /** A stretch of the standardised density, by its moments. */
  record Piece(double mass, double mean, double variance) {}

  /**
   * Neighbouring cells joined up to this width. Together they have the whole's mean and variance.
   */
  List<Piece> pieces(double width) {
    List<Piece> pieces = new ArrayList<>();
    for (int from = 0, to; from < masses.length; from = to) {
      double mass = 0;
      double first = 0;
      double second = 0;
      for (to = from; to < masses.length && (to == from || highs[to] - lows[from] <= width); to++) {
        mass += masses[to];
        first += firsts[to];
        second += seconds[to];
      }
      if (mass > 0) {
        pieces.add(
            new Piece(
                mass, first / mass, Math.max(0, second / mass - first / mass * first / mass)));
      }
    }
    return pieces;
  }

  /** The standardised value with the share p below it. */
  double quantile(double p) {
    double left = p;
    int i = 0;
    while (i < masses.length - 1 && left > masses[i]) {
      left -= masses[i++];
    }
    double width = highs[i] - lows[i];
    double start = masses[i] / width - slopes[i] * width / 2;
    double root = start + Math.sqrt(Math.max(0, start * start + 2 * slopes[i] * left));
    return Math.min(highs[i], lows[i] + (root > 0 ? 2 * left / root : 0));
  }

  /** Sets the cdf and density at t of the standardised value plus a normal blur. */
  void evaluate(double t, double blur, Tail sum) {
    double reach = NormalTable.REACH * blur;
    double sharpness = 1 / blur;
    double below = 0;
    double density = 0;
    for (int i = 0; i < masses.length && lows[i] - t < reach; i++) {
      double width = highs[i] - lows[i];
      if (t - highs[i] > reach) {
        below += masses[i];
      } else if (width < NARROW * blur) {
        double offset = width * (0.5 / Math.sqrt(3));
        for (int side = -1; side <= 1; side += 2) {
          double mass = (masses[i] + side * slopes[i] * width * offset) / 2;
          double z = (t - lows[i] - width / 2 - side * offset) * sharpness;
          below += mass * NormalTable.cdf(z);
          density += mass * NormalTable.density(z) * sharpness;
        }
      } else {
        // By parts, with the first and second integrals of Φ at each end of the line.
        double level = masses[i] / width;
        for (int side = -1; side <= 1; side += 2) {
          double x = t - (side < 0 ? lows[i] : highs[i]);
          double height = level + side * slopes[i] * width / 2;
          double cdf = NormalTable.cdf(x * sharpness);
          double once = x * cdf + blur * NormalTable.density(x * sharpness);
          double twice = (x * once + blur * blur * cdf) / 2;
          below -= side * (height * once + slopes[i] * twice);
          density -= side * (height * cdf + slopes[i] * once);
        }
      }
    }
    sum.below = below;
    sum.density = density;
  }

  /** A cdf and a density at one place. It is reused, since an interval takes a hundred of them. */
  static final class Tail {
    double below;
    double density;
  }
}
