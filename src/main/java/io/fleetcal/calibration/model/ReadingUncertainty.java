package io.fleetcal.calibration.model;

import org.apache.commons.math3.util.FastMath;

/** The uncertainty of a single reading, as planning, recalibration and correction all take it. */
public final class ReadingUncertainty {
  /** Below this a, the closed form of the series is off by exp(-pi^2/a), under 1e-17. */
  private static final double SLOW_SERIES = 0.25;

  /** Terms of exp(-20) are left out. The first is one once the sd is 0.71 steps. */
  private static final double NEGLIGIBLE_EXPONENT = 20;

  private ReadingUncertainty() {}

  /** Of noise with this sd, rounded to a step: {@code sd^2 + step^2/12} (GUM F.2.2.1). */
  public static double variance(double sd, double step) {
    return sd * sd + step * step / 12;
  }

  /**
   * Of a value read with a calibrated instrument: its own random sd, and the variance that the
   * calibration leaves in it (Tuninsky (34), (35)).
   */
  public static double combined(double random, double calibrationVariance) {
    return Math.sqrt(random * random + calibrationVariance);
  }

  /**
   * The part of step^2/12 that all repeats of a point share, because noise does not dither it away.
   * From the Fourier series of the rounding error, it is
   *
   * <pre>step^2/(2 pi^2) sum exp(-a k^2)/k^2,  a = 4 pi^2 noiseVariance/step^2</pre>
   */
  public static double sharedRounding(double noiseVariance, double step) {
    double a = 4 * Math.PI * Math.PI * noiseVariance / (step * step);
    if (a < SLOW_SERIES) {
      return step * step / 12 - step * Math.sqrt(noiseVariance / Math.PI) + noiseVariance;
    }
    double sum = 0;
    for (int k = 1; a * k * k < NEGLIGIBLE_EXPONENT; k++) {
      sum += FastMath.exp(-a * k * k) / (k * k);
    }
    return sum * step * step / (2 * Math.PI * Math.PI);
  }
}
