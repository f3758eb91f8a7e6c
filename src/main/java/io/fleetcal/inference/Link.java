package io.fleetcal.inference;

import io.fleetcal.distribution.Distribution;
import io.fleetcal.inference.sampling.CoordinateKind;
import io.fleetcal.numeric.Gaussian;
import java.io.Serializable;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.math3.util.FastMath;
import org.jspecify.annotations.Nullable;

/** Turns an unbounded score into the value of an elementary input. */
sealed interface Link extends Serializable {
  CoordinateKind kind();

  double value(double score);

  /** A continuous stand-in for {@link #value}. */
  default double smooth(double score) {
    return value(score);
  }

  /** The derivative of {@link #smooth}, whose value the caller has at hand. */
  double slope(double score, double value);

  /** The distribution that a standard normal score gives; null if the score is not one. */
  default @Nullable Distribution distribution() {
    return null;
  }

  /** The log density of a score that has no standard normal prior; 0 for one that has. */
  default double logPrior(double score) {
    return 0;
  }

  /** A score that is standard normal, for a proper distribution. */
  static Link of(Distribution distribution, double start) {
    if (distribution.isFlat()) {
      return Vague.of(distribution, start);
    }
    return distribution.isNormal()
        ? new Linear(distribution.mean(), distribution.sd(), CoordinateKind.NORMAL)
        : new Quantile(distribution);
  }

  /** A shift and a scale. */
  record Linear(double centre, double scale, CoordinateKind kind) implements Link {
    /**
     * A flat prior with no bounds. Its score has all the digits of its value, whatever the start.
     */
    static Linear flat(double start) {
      return new Linear(
          0, start == 0 ? 1 : Math.scalb(1.0, Math.getExponent(start)), CoordinateKind.FLAT);
    }

    @Override
    public @Nullable Distribution distribution() {
      return kind.isProper() ? Distribution.normal(centre, scale) : null;
    }

    @Override
    public double value(double score) {
      return centre + scale * score;
    }

    @Override
    public double slope(double score, double value) {
      return scale;
    }
  }

  /** The quantile at the score's normal probability. */
  final class Quantile implements Link {
    /** Where the table of {@link Distribution#fromNormals} ends. */
    private static final double TABLE_END = 8.5;

    /** Nodes to a unit of score, for far tails and for smoothing a list of samples. */
    private static final int PER_UNIT = 16;

    private final Distribution distribution;
    private final boolean hasGap;

    /** Far quantiles are slow, so each is kept once found, by its score. */
    private final Map<Double, Double> tails = new ConcurrentHashMap<>();

    Quantile(Distribution distribution) {
      this.distribution = distribution;
      this.hasGap = distribution.hasGap();
    }

    @Override
    public CoordinateKind kind() {
      return CoordinateKind.CURVED;
    }

    @Override
    public Distribution distribution() {
      return distribution;
    }

    @Override
    public double value(double score) {
      if (Math.abs(score) > TABLE_END) {
        double place =
            (Math.min(Math.abs(score), CoordinateKind.SCORE_RANGE) - TABLE_END) * PER_UNIT;
        int node = (int) place;
        double inner = tail(score, node);
        return inner + (place - node) * (tail(score, node + 1) - inner);
      }
      if (hasGap) {
        // Rare draws may be misplaced, but not the place that the data single out.
        return distribution.fromNormal(score);
      }
      double[] value = {score};
      distribution.fromNormals(value, value, 1);
      return value[0];
    }

    @Override
    public double smooth(double score) {
      if (!distribution.isDiscrete()) {
        return value(score);
      }
      double node = Math.floor(score * PER_UNIT) / PER_UNIT;
      return value(node) + (score - node) * slope(score, 0);
    }

    private double tail(double side, int node) {
      double score = Math.copySign(TABLE_END + (double) node / PER_UNIT, side);
      return tails.computeIfAbsent(score, distribution::fromNormal);
    }

    @Override
    public double slope(double score, double value) {
      if (distribution.isDiscrete()) {
        double node = Math.floor(score * PER_UNIT);
        return (value((node + 1) / PER_UNIT) - value(node / PER_UNIT)) * PER_UNIT;
      }
      double slope = FastMath.exp(Gaussian.logDensity(score) - distribution.logDensity(value));
      return Double.isFinite(slope) ? slope : 0;
    }
  }

  /**
   * A prior that is flat in a quantity or, for Jeffreys', in its logarithm. If that has a bound,
   * the score is the logarithm of the distance from it.
   *
   * @param start of the quantity or its logarithm, like {@code bound}, which is NaN if there is
   *     none
   */
  record Vague(boolean isScale, double start, double bound) implements Link {
    static Link of(Distribution improper, double start) {
      boolean isScale = improper.name().equals("jeffreys");
      double lower = isScale ? FastMath.log(improper.lower()) : improper.lower();
      double upper = isScale ? FastMath.log(improper.upper()) : improper.upper();
      double from = isScale ? FastMath.log(start) : start;
      if (Double.isInfinite(lower) && Double.isInfinite(upper)) {
        return isScale ? new Vague(isScale, from, Double.NaN) : Linear.flat(start);
      }
      double bound = Double.isFinite(lower) ? lower : upper;
      double inward = Math.max(1, Math.abs(bound)) * (Double.isFinite(lower) ? 1 : -1);
      return new Vague(isScale, from == bound ? bound + inward : from, bound);
    }

    @Override
    public CoordinateKind kind() {
      return CoordinateKind.LOGARITHM;
    }

    boolean isBounded() {
      return !Double.isNaN(bound);
    }

    /** The score, held where its value would overflow. */
    private double held(double score) {
      if (!isBounded()) {
        return Math.max(-CoordinateKind.LOG_RANGE, Math.min(CoordinateKind.LOG_RANGE, score));
      }
      return Math.min(
          score,
          isScale
              ? FastMath.log(CoordinateKind.LOG_RANGE / Math.abs(start - bound))
              : CoordinateKind.LOG_RANGE);
    }

    @Override
    public double value(double score) {
      double held = held(score);
      double flat;
      if (!isBounded()) {
        flat = start + held;
      } else if (held > -0.5) {
        // Near the start this form keeps its digits, and near the bound the other does.
        flat = start + (start - bound) * FastMath.expm1(held);
      } else {
        flat = bound + (start - bound) * FastMath.exp(held);
      }
      return isScale ? FastMath.exp(flat) : flat;
    }

    @Override
    public double slope(double score, double value) {
      return (isScale ? value : 1)
          * (isBounded() ? (start - bound) * FastMath.exp(held(score)) : 1);
    }

    /** Up to a constant. */
    @Override
    public double logPrior(double score) {
      return isBounded() ? held(score) : 0;
    }
  }

  /**
   * A proper prior that is so much wider than the posterior that a normal score has too few digits.
   * The score is that of a flat prior, and the prior's density is a factor.
   *
   * @param start the score at which the search starts
   */
  record Magnified(Link flat, double start, Distribution prior) implements Link {
    /** A posterior this near a bound, in widths of the prior, is measured from that bound. */
    private static final double NEAR_BOUND = 1e-6;

    static Magnified about(double value, Distribution prior, double width) {
      double bound = value - prior.lower() < prior.upper() - value ? prior.lower() : prior.upper();
      if (!(Math.abs(value - bound) < NEAR_BOUND * width)) {
        Linear flat = Linear.flat(value);
        return new Magnified(flat, value / flat.scale(), prior);
      }
      // A value that has been rounded onto the bound starts just inside it.
      double inward = Math.copySign(Math.ulp(width + Math.abs(bound)), prior.mean() - bound);
      return new Magnified(
          new Vague(false, (value - bound) / inward > 1 ? value : bound + inward, bound), 0, prior);
    }

    @Override
    public CoordinateKind kind() {
      return flat.kind();
    }

    @Override
    public double value(double score) {
      return flat.value(score);
    }

    @Override
    public double slope(double score, double value) {
      return flat.slope(score, value);
    }

    @Override
    public double logPrior(double score) {
      double value = value(score);
      double log = prior.logDensity(value) + FastMath.log(Math.abs(slope(score, value)));
      return log < Double.POSITIVE_INFINITY ? log : Double.NEGATIVE_INFINITY;
    }
  }
}
