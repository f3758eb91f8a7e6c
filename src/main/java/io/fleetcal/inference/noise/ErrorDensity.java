package io.fleetcal.inference.noise;

import io.fleetcal.InputException;
import io.fleetcal.distribution.Distribution;
import io.fleetcal.distribution.Quantity;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import org.apache.commons.math3.util.FastMath;
import org.jspecify.annotations.Nullable;

/** The density of one reading's error, with a smooth normal or t stand-in to search by. */
public final class ErrorDensity implements Serializable {
  /** At a bound the log density first drops by this, so that any possible value is likelier. */
  private static final double LOG_STEP = 30;

  /**
   * Past a bound the log density falls by this much for each u. That leaks no mass to speak of, and
   * unlike a zero it tells a sampler which way the possible values lie.
   */
  private static final double WALL = 1e9;

  /** Null for a plain t, which is its own stand-in. */
  private final @Nullable LogDensity density;

  private final double lower;
  private final double upper;
  private final double scale;
  private final double dof;
  private final double logHeight;

  private interface LogDensity extends DoubleUnaryOperator, Serializable {}

  private ErrorDensity(Quantity error, List<Distribution> parts) {
    scale = error.u();
    dof = error.tailOrder();
    logHeight = Distribution.studentT(0, scale, dof).logDensity(0);
    lower = parts.stream().mapToDouble(Distribution::lower).sum();
    upper = parts.stream().mapToDouble(Distribution::upper).sum();
    if (parts.size() > 1) {
      density = Convolution.of(parts.get(0), parts.subList(1, parts.size()), scale)::log;
    } else {
      density = Double.isFinite(dof) ? null : parts.get(0)::logDensity;
    }
  }

  public static ErrorDensity of(Quantity error) {
    List<Distribution> parts = new ArrayList<>();
    error.parts().stream().map(Quantity.Part::distribution).forEach(parts::add);
    parts.removeIf(Distribution::isExact);
    // The others are summed over, so the part with the farthest reach comes first.
    parts.sort(
        Comparator.comparing(Distribution::isDiscrete)
            .thenComparing(part -> Double.isFinite(part.upper() - part.lower()))
            .thenComparingDouble(Distribution::tailOrder)
            .thenComparingDouble(part -> -part.sd()));
    if (parts.get(0).isDiscrete()) {
      throw new InputException(
          "a `noise` of `samples` alone has no density. Name a shape, or add a component that has"
              + " one.");
    }
    return new ErrorDensity(error, parts);
  }

  public double log(double error) {
    double excess = excess(error);
    if (excess > 0) {
      return logHeight - LOG_STEP - WALL * excess;
    }
    double log = density == null ? smoothLog(error) : density.applyAsDouble(error);
    return log == Double.POSITIVE_INFINITY ? Double.NEGATIVE_INFINITY : log;
  }

  /** How far past its bounds an error lies, in units of u. */
  public double excess(double error) {
    return Math.max(lower - error, error - upper) / scale;
  }

  public double smoothLog(double error) {
    double square = error / scale * (error / scale);
    return logHeight
        - (Double.isFinite(dof) ? (dof + 1) * FastMath.log(1 + square / dof) : square) / 2;
  }

  /** The weight of iteratively reweighted least squares. */
  public double weight(double error) {
    double square = error / scale * (error / scale);
    return (Double.isFinite(dof) ? Math.sqrt((dof + 1) / (dof + square)) : 1) / scale;
  }
}
