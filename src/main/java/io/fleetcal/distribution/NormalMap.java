package io.fleetcal.distribution;

import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.Vectors;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Turns standard normal values into those of a shape with the same cdf, from a table of monotone
 * cubics. It also holds the map's Hermite series, which gives the correlations of a copula.
 */
final class NormalMap {
  /** A normal draw lies beyond this with probability 2e-17. */
  private static final double REACH = 8.5;

  private static final int PER_UNIT = 64;
  private static final int CELLS = (int) (2 * REACH * PER_UNIT);
  private static final int CACHED = 1024;
  private static final Map<Shape, NormalMap> CACHE = new ConcurrentHashMap<>();

  private final Shape shape;

  /** Four coefficients a cell; none for a shape that has jumps or needs no map. */
  private final double[] cubics;

  private volatile @Nullable Series series;

  /**
   * The map less its mean and over its sd.
   *
   * @param values at evenly spaced points, each times the root of its normal weight
   * @param coefficients of the orthonormal Hermite polynomials
   */
  @SuppressWarnings("ArrayRecordComponent") // Carries a table; never compared.
  record Series(double[] values, double[] coefficients) {}

  private NormalMap(Shape shape) {
    this.shape = shape;
    boolean isDirect = shape instanceof Samples || shape instanceof Normal;
    this.cubics = isDirect ? new double[0] : tabulate(shape);
  }

  static NormalMap of(Shape shape) {
    if (CACHE.size() > CACHED) {
      CACHE.clear();
    }
    NormalMap known = CACHE.get(shape);
    return known != null ? known : CACHE.computeIfAbsent(shape, NormalMap::new);
  }

  private static double[] tabulate(Shape shape) {
    double[] x = new double[CELLS + 5];
    for (int i = 0; i < x.length; i++) {
      boolean isMirrored = shape instanceof Shape.Symmetric && i > x.length / 2;
      x[i] = isMirrored ? -x[x.length - 1 - i] : shape.fromNormal((i - 2.0) / PER_UNIT - REACH);
    }
    double[] cubics = new double[4 * (CELLS + 1)];
    for (int cell = 0; cell < CELLS; cell++) {
      double rise = x[cell + 3] - x[cell + 2];
      double start = slope(x, cell + 2, rise);
      double end = slope(x, cell + 3, rise);
      cubics[4 * cell] = x[cell + 2];
      cubics[4 * cell + 1] = start;
      cubics[4 * cell + 2] = 3 * rise - 2 * start - end;
      cubics[4 * cell + 3] = start + end - 2 * rise;
    }
    cubics[4 * CELLS] = x[CELLS + 2];
    return cubics;
  }

  /** A five-point difference, limited so that the cubic is monotone (Fritsch and Carlson). */
  private static double slope(double[] x, int i, double rise) {
    double slope = (8 * (x[i + 1] - x[i - 1]) - (x[i + 2] - x[i - 2])) / 12;
    return Math.max(0, Math.min(3 * rise, slope));
  }

  void apply(double[] normals, double[] out, int n) {
    double[] c = cubics;
    if (c.length == 0) {
      for (int i = 0; i < n; i++) {
        out[i] = shape.fromNormal(normals[i]);
      }
      return;
    }
    for (int i = 0; i < n; i++) {
      double z = normals[i];
      double place = ((Math.abs(z) < REACH ? z : Math.copySign(REACH, z)) + REACH) * PER_UNIT;
      double rounded = place - 0.5 + Vectors.ROUNDER;
      double t = place - (rounded - Vectors.ROUNDER);
      int at = 4 * (int) Double.doubleToRawLongBits(rounded);
      out[i] = c[at] + t * (c[at + 1] + t * (c[at + 2] + t * c[at + 3]));
    }
  }

  Series series() {
    Series known = series;
    if (known == null) {
      known = expand();
      series = known;
    }
    return known;
  }

  private Series expand() {
    int n = 4 * CELLS;
    double[] z = new double[n];
    double[] previous = new double[n];
    double[] hermite = new double[n];
    for (int i = 0; i < n; i++) {
      z[i] = (i + 0.5) * 2 * REACH / n - REACH;
      hermite[i] = Math.sqrt(Gaussian.density(z[i]) * 2 * REACH / n);
    }
    double[] values = new double[n];
    apply(z, values, n);
    // The sums are taken in order, since their last bits reach the draws that a seed reproduces.
    double variance = 0;
    for (int i = 0; i < n; i++) {
      values[i] = (values[i] - shape.mean()) / shape.sd() * hermite[i];
      variance += values[i] * values[i];
    }
    Vectors.divide(values, Math.sqrt(variance), values, n);
    // A map with jumps has a series that converges slowly.
    double[] coefficients = new double[shape instanceof Samples ? 400 : 48];
    for (int k = 1; k < coefficients.length; k++) {
      double back = Math.sqrt(k - 1);
      double norm = 1 / Math.sqrt(k);
      for (int i = 0; i < n; i++) {
        double next = (z[i] * hermite[i] - back * previous[i]) * norm;
        previous[i] = hermite[i];
        hermite[i] = next;
        coefficients[k] += values[i] * next;
      }
    }
    return new Series(values, coefficients);
  }
}
