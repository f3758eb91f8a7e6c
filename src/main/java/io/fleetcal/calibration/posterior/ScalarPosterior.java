package io.fleetcal.calibration.posterior;

import io.fleetcal.conformity.Limits;
import io.fleetcal.montecarlo.Quantiles;
import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.NormalTable;
import io.fleetcal.numeric.Vectors;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The posterior of one quantity that is linear within each component of a {@link MixturePosterior}.
 * Each term is value + c·Z + s·N, with N normal and Z the shaped variable that moves the quantity
 * most; any other shaped variable counts as normal in that term.
 */
public final class ScalarPosterior {
  /** A shaped variable with less than this share of the sd moves no quantile by 0.3 % of it. */
  private static final double FAINT = 0.15;

  /**
   * The starts tried for the shortest interval: a few if it has one mode, more to tell several
   * apart.
   */
  private static final int SCAN_OF_ONE = 4;

  private static final int SCAN_OF_SEVERAL = 24;

  /** Halvings of a step of the scan, which place the interval to a thousandth of u. */
  private static final int HALVINGS = 9;

  /** The least share of the room outside the interval that is left on one side of it. */
  private static final double EDGE = 1e-6;

  /**
   * A width must be shorter by this share to count, so that a flat density keeps the central
   * interval.
   */
  private static final double GAIN = 1e-6;

  private static final int MAX_STEPS = 100;
  private static final double PRECISION = 1e-10;

  private record Term(
      double weight,
      double value,
      double sd,
      @Nullable TiltedDensity shape,
      double shaped,
      double normal) {}

  private final List<Term> terms = new ArrayList<>(2);
  private final TiltedDensity.Tail tail = new TiltedDensity.Tail();

  /**
   * Adds the quantity's value in a component, and its sd from each of the component's unit normals.
   */
  public ScalarPosterior add(Component component, double value, double[] loadings) {
    double sd = Math.sqrt(Vectors.dot(loadings, loadings));
    PriorShape chief = null;
    double shaped = 0;
    for (PriorShape shape : component.shapes()) {
      if (Math.abs(shape.loading(loadings)) > Math.max(FAINT * sd, Math.abs(shaped))) {
        chief = shape;
        shaped = shape.loading(loadings);
      }
    }
    double normal = sd;
    if (chief != null) {
      // Not from sd² − c², whose rounding would blur a bound.
      double[] rest = loadings.clone();
      Vectors.addScaled(-shaped, chief.direction(), rest, chief.direction().length);
      normal = Math.max(Math.sqrt(Vectors.dot(rest, rest)), Math.ulp(sd));
    }
    terms.add(
        new Term(
            component.weight(), value, sd, chief == null ? null : chief.density(), shaped, normal));
    return this;
  }

  private boolean isNormal() {
    return terms.size() == 1 && terms.get(0).shape == null;
  }

  public double mean() {
    double first = terms.get(0).value;
    double sum = 0;
    for (Term term : terms) {
      sum += term.weight * (term.value - first);
    }
    return first + sum;
  }

  public double u() {
    if (terms.size() == 1) {
      return terms.get(0).sd;
    }
    double mean = mean();
    double sum = 0;
    for (Term term : terms) {
      sum += term.weight * (term.sd * term.sd + (term.value - mean) * (term.value - mean));
    }
    return Math.sqrt(sum);
  }

  public double probability(Limits limits) {
    if (isNormal()) {
      return limits.probability(mean(), u());
    }
    return Math.max(0, Math.min(1, 1 - below(limits.lower()) - above(limits.upper())));
  }

  /** A value on the limit is not below it. */
  double below(double limit) {
    return limit == Double.NEGATIVE_INFINITY ? 0 : evaluate(Math.nextDown(limit), 0).below;
  }

  double above(double limit) {
    return limit == Double.POSITIVE_INFINITY ? 0 : 1 - evaluate(limit, 0).below;
  }

  /** At origin + x; the two are kept apart so that a large value costs no digits of a small u. */
  private TiltedDensity.Tail evaluate(double origin, double x) {
    double below = 0;
    double density = 0;
    for (Term term : terms) {
      double distance = (origin - term.value) + x;
      if (term.shape != null) {
        term.shape.evaluate(distance / term.shaped, term.normal / Math.abs(term.shaped), tail);
        below += term.weight * (term.shaped > 0 ? tail.below : 1 - tail.below);
        density += term.weight * tail.density / Math.abs(term.shaped);
      } else if (term.sd == 0) {
        below += distance >= 0 ? term.weight : 0;
      } else {
        below += term.weight * NormalTable.cdf(distance / term.sd);
        density += term.weight * NormalTable.density(distance / term.sd) / term.sd;
      }
    }
    tail.below = Math.max(0, Math.min(1, below));
    tail.density = density;
    return tail;
  }

  /** The shortest interval that holds this probability (Sommer (20)). */
  public Quantiles.Interval shortest(double coverage) {
    if (isNormal() || u() == 0) {
      double expanded = Gaussian.quantile((1 + coverage) / 2) * u();
      return new Quantiles.Interval(mean() - expanded, mean() + expanded);
    }
    Search search = new Search(coverage);
    int scan = terms.size() == 1 ? SCAN_OF_ONE : SCAN_OF_SEVERAL;
    for (int side = -1; side <= 1; side += 2) {
      for (int i = side < 0 ? 0 : 1; 2 * i <= scan; i++) {
        search.tryShare(0.5 + (double) side * i / scan);
      }
    }
    // The width falls for as long as the density is lower at the start than at the end.
    double share = search.bestShare;
    for (int halving = 0; halving <= HALVINGS; halving++) {
      share += Math.signum(search.tryShare(share)) / scan / (2 << halving);
      if (share < 0 || share > 1) {
        break;
      }
    }
    return new Quantiles.Interval(search.origin + search.bestLow, search.origin + search.bestHigh);
  }

  /** Tries intervals by the share of the probability outside them that lies below. */
  private final class Search {
    private final double coverage;
    private final double origin = mean();
    private double reach;
    private double low = -u();
    private double high = u();
    private double bestShare;
    private double bestLow;
    private double bestHigh = Double.POSITIVE_INFINITY;

    Search(double coverage) {
      this.coverage = coverage;
      for (Term term : terms) {
        double shaped = term.shape == null ? 0 : Math.abs(term.shaped) * term.shape.reach();
        reach =
            Math.max(
                reach, Math.abs(term.value - origin) + shaped + NormalTable.REACH * term.normal);
      }
    }

    /** Gives the density at the interval's end less that at its start. */
    double tryShare(double share) {
      double p = (1 - coverage) * Math.max(EDGE, Math.min(1 - EDGE, share));
      low = quantile(p, low);
      double atLow = tail.density;
      high = quantile(p + coverage, high);
      if (high - low < (1 - GAIN) * (bestHigh - bestLow)) {
        bestShare = share;
        bestLow = low;
        bestHigh = high;
      }
      return tail.density - atLow;
    }

    /** Newton's method, with bisection wherever a step leaves the bracket. */
    private double quantile(double p, double guess) {
      double from = -reach;
      double to = reach;
      double x = guess;
      for (int step = 0; step < MAX_STEPS; step++) {
        double excess = evaluate(origin, x).below - p;
        if (Math.abs(excess) < PRECISION) {
          break;
        }
        from = excess < 0 ? x : from;
        to = excess > 0 ? x : to;
        double next = x - excess / tail.density;
        x = next > from && next < to ? next : (from + to) / 2;
      }
      return x;
    }
  }
}
