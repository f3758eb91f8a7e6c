package io.fleetcal.inference;

import io.fleetcal.distribution.Readings;
import io.fleetcal.expression.Expression;
import io.fleetcal.inference.sampling.InferenceException;
import io.fleetcal.inference.sampling.LocalModel;
import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.Rounding;
import java.io.Serializable;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.DoubleStream;
import org.apache.commons.math3.special.Gamma;
import org.apache.commons.math3.util.FastMath;
import org.jspecify.annotations.Nullable;

/** The likelihood of readings with normal noise, whose sd is stated or integrated out. */
final class NormalReadings implements Likelihood {
  /** For each reading, with ten to spare. A sound model exceeds that less than once in 1e20. */
  private static final double ABSURD_CHI_SQUARED = 10;

  /** Residuals this small are the rounding of an equation that fits exactly. */
  static final double ROUNDING_ULPS = 8;

  private final String label;
  private final Formula equation;
  private final @Nullable Formula sd;
  private final Point[] points;
  private final int count;

  /**
   * The readings taken at one point, however many, as their sufficient statistics.
   *
   * @param offset their mean less the first, which keeps digits that the mean would lose
   */
  @SuppressWarnings("ArrayRecordComponent") // Carries a vector; never compared.
  private record Point(double[] given, int count, double first, double offset, double squares)
      implements Serializable {
    static Point of(List<Double> at, double[] readings) {
      double[] given = at.stream().mapToDouble(Double::doubleValue).toArray();

      double spread = Readings.spread(readings);
      return new Point(
          given, readings.length, readings[0], Readings.offset(readings), spread * spread);
    }

    double residual(Formula.Reader equation) {
      return first - equation.value(given) + offset;
    }

    double squares(double residual) {
      return squares + count * residual * residual;
    }
  }

  NormalReadings(ObservedReadings data, List<String> quantities) {
    Expression stated = data.sd();
    label = data.label();
    equation = new Formula(data.equation(), quantities, data.givens());
    sd = stated == null ? null : new Formula(stated, quantities, data.givens());
    count = data.readings().length;
    Map<List<Double>, DoubleStream.Builder> groups = new LinkedHashMap<>();
    for (int i = 0; i < count; i++) {
      List<Double> key = Arrays.stream(data.given()[i]).boxed().toList();
      groups.computeIfAbsent(key, k -> DoubleStream.builder()).add(data.readings()[i]);
    }
    points =
        groups.entrySet().stream()
            .map(group -> Point.of(group.getKey(), group.getValue().build().toArray()))
            .toArray(Point[]::new);
    if (sd == null && points.length == 1 && points[0].squares == 0) {
      throw fitsExactly(label);
    }
  }

  static InferenceException fitsExactly(String label) {
    return new InferenceException(
        "the posterior is improper: "
            + label
            + " can match its readings exactly, so they say nothing of their noise; state `noise`,"
            + " or add readings that scatter");
  }

  /** A warning, if the readings lie absurdly far from the equation at these values. */
  Optional<String> misfitAt(double[] values) {
    if (sd == null) {
      return Optional.empty();
    }
    StatedSd fit = new StatedSd(sd);
    double log = fit.log(values);
    double chi2 = 2 * (fit.logHeight - log);
    return chi2 > ABSURD_CHI_SQUARED * (10 + count)
        ? Optional.of(
            "The readings of %s lie about %s times their noise from the best that the priors allow. Check the equation, the noise and the bounds."
                .formatted(label, Rounding.significant(Math.sqrt(chi2 / count), 2)))
        : Optional.empty();
  }

  @Override
  public void keepGaussian(boolean[] candidates) {
    if (sd == null) {
      equation.keepUnused(candidates);
    } else {
      sd.keepUnused(candidates);
      equation.keepLinear(candidates);
    }
  }

  @Override
  public Fit fit() {
    return sd == null ? new UnknownSd() : new StatedSd(sd);
  }

  /** Sommer's (9): Π N(y; f(x), sd²). */
  private final class StatedSd implements Fit {
    private final Formula.Reader mean = equation.reader();
    private final Formula.Reader noise;
    private final boolean isFixed;
    private final double[] sds = new double[points.length];
    private double logHeight = Double.NaN;

    StatedSd(Formula sd) {
      noise = sd.reader();
      isFixed = sd.isConstant();
    }

    private void moveTo(double[] values) {
      mean.moveTo(values);
      if (isFixed && !Double.isNaN(logHeight)) {
        return;
      }
      noise.moveTo(values);
      logHeight = count * Gaussian.logDensity(0);
      double log = 0;
      for (int i = 0; i < points.length; i++) {
        sds[i] = noise.value(points[i].given);
        log = i > 0 && sds[i] == sds[i - 1] ? log : FastMath.log(sds[i]);
        logHeight -= points[i].count * log;
      }
    }

    @Override
    public double log(double[] values) {
      moveTo(values);
      double chi2 = 0;
      for (int i = 0; i < points.length; i++) {
        chi2 += points[i].squares(points[i].residual(mean)) / (sds[i] * sds[i]);
      }
      return logHeight - chi2 / 2;
    }

    @Override
    public double expand(double[] values, LocalModel rows) {
      moveTo(values);
      double log = logHeight;
      for (int i = 0; i < points.length; i++) {
        Point point = points[i];
        double residual = point.residual(mean);
        double weight = Math.sqrt(point.count) / sds[i];
        rows.add(mean.slope(weight), weight * residual);
        double chi2 = point.squares(residual) / (sds[i] * sds[i]);
        log -= chi2 / 2;
        if (!isFixed) {
          // In log sd the gradient is chi2 - n. The curvature is 2n on average, and 2 chi2 here.
          double root = Math.sqrt(chi2 + point.count);
          noise.value(point.given);
          rows.add(noise.slope(root / sds[i]), (chi2 - point.count) / root);
        }
      }
      return log;
    }
  }

  /** Sommer's (10), integrated over the sd as in his (11): Γ(n/2) (π Σ (y - f(x))²)^(-n/2) / 2. */
  private final class UnknownSd implements Fit {
    private final Formula.Reader mean = equation.reader();
    private final double logHeight = Gamma.logGamma(count / 2.0) - FastMath.log(2);

    @Override
    public double log(double[] values) {
      return log(squares(values));
    }

    private double log(double squares) {
      return logHeight - count * FastMath.log(Math.PI * squares) / 2;
    }

    private double squares(double[] values) {
      mean.moveTo(values);
      double squares = 0;
      for (Point point : points) {
        squares += point.squares(point.residual(mean));
      }
      return squares;
    }

    @Override
    public double expand(double[] values, LocalModel rows) {
      double squares = squares(values);
      double sd = Math.sqrt(squares / count);
      double largest = 1e-100;
      for (Point point : points) {
        largest = Math.max(largest, Math.abs(point.first));
        double weight = Math.sqrt(point.count) / sd;
        double residual = point.residual(mean);
        rows.add(mean.slope(weight), weight * residual);
      }
      if (sd < ROUNDING_ULPS * Math.ulp(largest)) {
        throw fitsExactly(label);
      }
      return log(squares);
    }
  }
}
