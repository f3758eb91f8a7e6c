package io.fleetcal.distribution;

import io.fleetcal.InputException;
import io.fleetcal.distribution.Panels.Panel;
import io.fleetcal.numeric.MonotoneRoot;
import io.fleetcal.numeric.random.RandomStream;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.apache.commons.math3.util.FastMath;
import org.jspecify.annotations.Nullable;

/**
 * The density of greatest entropy on a range, with mean 0 and, if that is known, sd 1. It is exp(a
 * z + b z^2), with b = 0 when only the mean is known (Sommer et al.).
 */
final class MaxEntropy implements Shape {
  /**
   * The most by which a solution may miss its mean or variance; no Monte Carlo run could see it.
   */
  private static final double MOMENT_ERROR = 1e-7;

  /** Across a density this low, the quantile function is too steep for a table. */
  private static final double LOG_DEEP_TROUGH = -3;

  private static final double INFINITY = Double.POSITIVE_INFINITY;

  private final double lower;
  private final double upper;
  private final boolean hasUnitSd;

  /** Solved on first use, since the GUM method needs only the stated u. */
  private transient volatile @Nullable Solution solution;

  /**
   * {@code below[i]} and {@code above[i]} are the masses on either side of the start of panel i.
   */
  @SuppressWarnings("ArrayRecordComponent") // Carries a table; never compared.
  record Solution(Panels density, double[] starts, double[] below, double[] above, double sd) {
    double mass() {
      return above[0];
    }

    /** The probability from z to an end, given the panels' mass there. They stop at 1e-24. */
    double share(double inPanels, double z, double end) {
      boolean isFar = inPanels < 1e-18 * mass();
      return Math.min(1, (isFar ? density.tailMass(z, end) : inPanels) / mass());
    }
  }

  /** The moments that the density must have. */
  enum Known {
    MEAN,
    MEAN_AND_SD
  }

  MaxEntropy(double lower, double upper, Known known) {
    this.lower = lower;
    this.upper = upper;
    this.hasUnitSd = known == Known.MEAN_AND_SD;
  }

  Solution solution() {
    Solution known = solution;
    if (known == null) {
      known = solve();
      solution = known;
    }
    return known;
  }

  private Solution solve() {
    Panels density = hasUnitSd ? byNewton().orElseGet(this::bySearch) : centred(0);
    double[] moments = density.moments();
    if (!(Math.abs(moments[1]) < MOMENT_ERROR
        && (!hasUnitSd || Math.abs(moments[2] - 1) < MOMENT_ERROR))) {
      throw new InputException(
          "no maximum-entropy density could be found: u is too near the largest that the range"
              + " allows. Lower u, or name a shape with `dist`.");
    }
    List<Panel> panels = density.panels();
    int n = panels.size();
    double[] below = new double[n + 1];
    double[] above = new double[n + 1];
    for (int i = 0; i < n; i++) {
      below[i + 1] = below[i] + density.mass(panels.get(i).from(), panels.get(i).to());
      Panel mirror = panels.get(n - 1 - i);
      above[n - 1 - i] = above[n - i] + density.mass(mirror.from(), mirror.to());
    }
    double[] starts = panels.stream().mapToDouble(Panel::from).toArray();
    return new Solution(density, starts, below, above, Math.sqrt(moments[2]));
  }

  boolean hasDeepTrough() {
    double trough = solution().density.trough();
    return trough > lower && trough < upper && logDensity(trough) < LOG_DEEP_TROUGH;
  }

  /** Quick from the normal density, but it may go astray where the bounds press hard. */
  private Optional<Panels> byNewton() {
    double a = 0;
    double b = -0.5;
    for (int i = 0; i < 30 && (b < 0 || Double.isFinite(upper - lower)); i++) {
      Panels density = new Panels(a, b, lower, upper);
      double[] m = density.moments();
      if (Math.abs(m[1]) + Math.abs(m[2] - 1) < 1e-13) {
        return Optional.of(density);
      }
      // The moments' derivatives by a and b are the covariances of z and z^2.
      double first = m[2] - m[1] * m[1];
      double mixed = m[3] - m[1] * m[2];
      double second = m[4] - m[2] * m[2];
      double determinant = first * second - mixed * mixed;
      double stepA = (mixed * (m[2] - 1) - second * m[1]) / determinant;
      double stepB = (mixed * m[1] - first * (m[2] - 1)) / determinant;
      // With an infinite bound, b must stay below 0.
      double share = Double.isInfinite(upper - lower) && stepB > -0.8 * b ? -0.8 * b / stepB : 1;
      a += share * stepA;
      b += share * stepB;
    }
    return Optional.empty();
  }

  /** At a fixed mean the variance rises with b, so two nested searches cannot go astray. */
  private Panels bySearch() {
    double most = Double.isFinite(upper - lower) ? 1e12 : -1e-30;
    return centred(MonotoneRoot.root(b -> centred(b).moments()[2] - 1, -0.5, 0.25, -1, most));
  }

  private Panels centred(double b) {
    double a =
        MonotoneRoot.root(
            trial -> new Panels(trial, b, lower, upper).moments()[1], 0, 0.5, -INFINITY, INFINITY);
    return new Panels(a, b, lower, upper);
  }

  @Override
  public String name() {
    return hasUnitSd ? "maximum_entropy" : "exponential";
  }

  @Override
  public double mean() {
    return 0;
  }

  @Override
  public double sd() {
    return hasUnitSd ? 1 : solution().sd;
  }

  @Override
  public double lower() {
    return lower;
  }

  @Override
  public double upper() {
    return upper;
  }

  @Override
  public double logDensity(double z) {
    Solution s = solution();
    return s.density.exponent(z) - FastMath.log(s.mass());
  }

  @Override
  public double cdf(double z) {
    Solution s = solution();
    int i = floor(s.starts, z);
    if (i < 0) {
      return s.share(0, z, lower);
    }
    Panel panel = s.density.panels().get(i);
    return s.share(s.below[i] + s.density.mass(panel.from(), Math.min(z, panel.to())), z, lower);
  }

  @Override
  public double survival(double z) {
    Solution s = solution();
    int i = floor(s.starts, z);
    if (i < 0) {
      return 1;
    }
    double to = s.density.panels().get(i).to();
    return s.share(s.above[i + 1] + s.density.mass(Math.min(z, to), to), z, upper);
  }

  /** Chooses a panel by its mass, then a point in it by rejection. */
  @Override
  public void sample(RandomStream stream, double[] out, int n) {
    Solution s = solution();
    List<Panel> panels = s.density.panels();
    for (int i = 0; i < n; i++) {
      int chosen = Math.min(panels.size() - 1, floor(s.below, stream.uniform() * s.mass()));
      Panel panel = panels.get(chosen);
      double top = Math.max(s.density.exponent(panel.from()), s.density.exponent(panel.to()));
      double z;
      double fall;
      double u;
      do {
        z = panel.from() + stream.uniform() * (panel.to() - panel.from());
        fall = s.density.exponent(z) - top;
        u = stream.uniform();
      } while (u > 1 + fall && u > FastMath.exp(fall));
      out[i] = z;
    }
  }

  private static int floor(double[] sorted, double value) {
    int found = Arrays.binarySearch(sorted, value);
    return found >= 0 ? found : -found - 2;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof MaxEntropy that
        && lower == that.lower
        && upper == that.upper
        && hasUnitSd == that.hasUnitSd;
  }

  @Override
  public int hashCode() {
    return Objects.hash(lower, upper, hasUnitSd);
  }
}
