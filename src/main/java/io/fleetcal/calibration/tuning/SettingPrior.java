package io.fleetcal.calibration.tuning;

import io.fleetcal.calibration.tuning.Setting.Form;
import io.fleetcal.calibration.tuning.Setting.Kind;
import java.math.BigDecimal;
import java.math.MathContext;
import org.apache.commons.math3.util.FastMath;
import org.jspecify.annotations.Nullable;

/**
 * A setting's weak prior, and the coordinate x in which the search moves it. An sd is {@code scale
 * √x}, since variances add; a rate is {@code scale x}; a mean is {@code centre + scale x}.
 *
 * <p>An sd has a half-t prior with 3 degrees of freedom, which is flat near 0, and whose tail is
 * about the heaviest that has a mean square. The size of a shock or a blunder has that density
 * times sd², since one that is lost in the scatter is no such event. Such events span orders of
 * magnitude, so from there to the largest error seen the density is flat in log sd. A rate has
 * Jeffreys's prior for a Poisson rate, as if a few quiet visits had been seen as well. A mean has a
 * wide normal prior.
 *
 * @param knee the x past which the density of an sd's logarithm falls
 * @param least the bound on x from below, and {@code most} from above
 */
record SettingPrior(
    Setting setting, double centre, double scale, double knee, double least, double most) {
  /** Half of the half-t's degrees of freedom: the density of log x falls as x to this power. */
  static final double TAIL = 1.5;

  /** An sd's scale, in units of the sd that would explain all scatter by itself. */
  static final double GENEROUS = 2;

  /** The scale of a shock or a blunder, in units of the scatter: just past doubt. */
  private static final double EVENT_SIZE = 5;

  /** A mean's prior sd, in units of its spread over instruments. */
  private static final double WIDE = 10;

  /** The prior mean of the shocks between two visits: half a shock in five intervals. */
  static final double SHOCKS_AN_INTERVAL = 0.1;

  /** The prior mean of the blunder rate: half a blunder in 25 readings. */
  static final double BLUNDERS_A_READING = 0.02;

  /** Errors that are more common than this are the noise. */
  private static final double MOST_BLUNDERS = 0.3;

  /** With so many shocks between visits, each interval has its one, and more change nothing. */
  private static final double MOST_SHOCKS = 5;

  /** Next to 0, yet so far from it that no digits of the filter are lost. */
  private static final double LEAST = 1e-16;

  /** Null if the setting's parameter moves no reading. */
  static @Nullable SettingPrior of(Setting setting, Scales scales) {
    int parameter = setting.parameter();
    boolean isOfType = parameter == Setting.OF_TYPE;
    double scatter = scales.scatter() / (isOfType ? 1 : scales.slope(parameter));
    if (!Double.isFinite(scatter)) {
      return null;
    }
    double spread = isOfType ? scatter : Math.max(scatter, scales.spread(parameter));
    // About their mean over a span T, a walk w has the variance w²T/6, and a drift r has r²T²/12.
    double drift = scatter * Math.sqrt(12) / scales.span();
    double size =
        switch (setting.kind()) {
          case NOISE, REPRODUCIBILITY, U, JUMP -> GENEROUS * spread;
          case U_REL -> GENEROUS * spread / Math.max(spread, Math.abs(scales.centre(parameter)));
          case WALK -> GENEROUS * scatter * Math.sqrt(6 / scales.span());
          case DRIFT_U -> GENEROUS * drift;
          case SHOCK, BLUNDER -> EVENT_SIZE * scatter;
          case VALUE -> WIDE * spread;
          case DRIFT_VALUE -> WIDE * drift;
          case SHOCK_RATE -> SHOCKS_AN_INTERVAL / scales.interval();
          case BLUNDER_RATE -> BLUNDERS_A_READING;
        };
    // Rounded, so that the last bits of a fit, which depend on where it began, change nothing.
    double scale = rounded(size / scales.sizeOfShape(setting));
    double span = scales.largestError() / (EVENT_SIZE * scales.scatter());
    double knee =
        setting.kind().isEventSize() && span > 1
            ? rounded(Math.min(span * span, Double.MAX_VALUE / 10))
            : 1;
    double grid = scale / (WIDE * WIDE * WIDE);
    double centre =
        setting.kind() == Kind.VALUE ? grid * Math.rint(scales.centre(parameter) / grid) : 0;
    // Readings that repeat to the last digit would otherwise drive the noise to 0.
    double rounding =
        setting.kind() == Kind.NOISE && !scales.statesResolution() ? scales.rounding() / size : 0;
    double least =
        setting.kind().form() == Form.MEAN
            ? Double.NEGATIVE_INFINITY
            : Math.max(LEAST, rounding * rounding);
    double most =
        switch (setting.kind()) {
          case SHOCK_RATE -> MOST_SHOCKS / SHOCKS_AN_INTERVAL;
          case BLUNDER_RATE -> MOST_BLUNDERS / BLUNDERS_A_READING;
          default -> Double.POSITIVE_INFINITY;
        };
    return new SettingPrior(setting, centre, scale, knee, least, most);
  }

  private static double rounded(double value) {
    return new BigDecimal(value).round(new MathContext(3)).doubleValue();
  }

  Form form() {
    return setting.kind().form();
  }

  boolean isPositive() {
    return form() != Form.MEAN;
  }

  double valueAt(double x) {
    return centre + scale * (form() == Form.SD ? Math.sqrt(x) : x);
  }

  double clamp(double x) {
    return Math.max(least, Math.min(most, x));
  }

  /** Whether the noise is held up by the rounding of the readings. */
  boolean isAtRounding(double x) {
    return least > LEAST && x <= least;
  }

  /** Near 0, the density of log x grows as x to this power. */
  double power() {
    return setting.kind().isEventSize() ? 1.5 : 0.5;
  }

  /** Minus the log density: of log x if x is positive, so that the mode is never 0. */
  double loss(double x) {
    return switch (form()) {
      case SD -> power() * FastMath.log1p(1 / x) + TAIL * FastMath.log1p(x / knee);
      case RATE -> power() * (x - FastMath.log(x));
      case MEAN -> x * x / 2;
    };
  }

  /** The curvature of the term of {@link #loss} that is convex. */
  double curvature(double x) {
    return isPositive() ? power() / (x * x) : 1;
  }

  /**
   * The y that minimises {@code slope (y - x) + curvature (y - x)² / 2 + loss(y)}. An sd's concave
   * term is replaced by its tangent at x, so for an sd that holds only once y is x.
   */
  double minimum(double x, double slope, double curvature) {
    if (!isPositive()) {
      return (curvature * x - slope) / (curvature + 1);
    }
    double tangent = form() == Form.SD ? power() / (1 + x) + TAIL / (knee + x) : power();
    // The positive root of curvature y² + b y - power, in the form that cancels no digits.
    double b = slope + tangent - curvature * x;
    double root = Math.sqrt(b * b + 4 * curvature * power());
    return b > 0 ? 2 * power() / (b + root) : (root - b) / (2 * curvature);
  }
}
