package io.fleetcal.distribution;

import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.MonotoneRoot;
import io.fleetcal.numeric.random.RandomStream;
import java.io.Serializable;
import org.apache.commons.math3.util.FastMath;

/** A distribution before it is shifted and scaled. Equal shapes are equal objects. */
interface Shape extends Serializable {

  /** The name in a budget. */
  String name();

  double mean();

  /** The standard deviation, which may be infinite. */
  double sd();

  default double lower() {
    return Double.NEGATIVE_INFINITY;
  }

  default double upper() {
    return Double.POSITIVE_INFINITY;
  }

  /** Only for z within the bounds, like {@link #cdf} and {@link #survival}. */
  double logDensity(double z);

  double cdf(double z);

  /** 1 - cdf, with its digits kept in the upper tail. */
  default double survival(double z) {
    return 1 - cdf(z);
  }

  default double quantile(double p) {
    return MonotoneRoot.root(z -> logRatio(cdf(z), p), mean(), Math.min(sd(), 1), lower(), upper());
  }

  /** The value exceeded with probability q. */
  default double upperQuantile(double q) {
    return MonotoneRoot.root(
        z -> -logRatio(survival(z), q), mean(), Math.min(sd(), 1), lower(), upper());
  }

  /** The value whose cdf is that of a standard normal at z. */
  default double fromNormal(double z) {
    return z <= 0 ? quantile(Gaussian.cdf(z)) : upperQuantile(Gaussian.cdf(-z));
  }

  /** Fills the first n elements with draws; by default, by inverting the cdf. */
  default void sample(RandomStream stream, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = quantile(stream.uniform());
    }
  }

  /** A gap between probabilities that a root finder can follow down to the least double. */
  static double logRatio(double a, double b) {
    return FastMath.log(Math.max(a, Double.MIN_VALUE))
        - FastMath.log(Math.max(b, Double.MIN_VALUE));
  }

  /** A shape above 0 with a mean of 1. */
  interface Positive extends Shape {
    @Override
    default double mean() {
      return 1;
    }

    @Override
    default double lower() {
      return 0;
    }
  }

  /** A shape that is symmetric about 0. */
  interface Symmetric extends Shape {
    /** The cdf, for z at most 0. */
    double tail(double z);

    @Override
    default double mean() {
      return 0;
    }

    @Override
    default double lower() {
      return -upper();
    }

    @Override
    default double cdf(double z) {
      return z <= 0 ? tail(z) : 1 - tail(-z);
    }

    @Override
    default double survival(double z) {
      return cdf(-z);
    }

    @Override
    default double upperQuantile(double q) {
      return -quantile(q);
    }
  }
}
