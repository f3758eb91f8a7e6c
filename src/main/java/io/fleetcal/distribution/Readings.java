package io.fleetcal.distribution;

/** Statistics of repeated readings that keep their digits when the mean dwarfs the scatter. */
public final class Readings {
  private Readings() {}

  public static double mean(double[] readings) {
    return readings[0] + offset(readings);
  }

  /** The root of the sum of squared deviations from the mean. */
  public static double spread(double[] readings) {
    double largest = 0;
    for (double reading : readings) {
      largest = Math.max(largest, Math.abs(reading - readings[0]));
    }
    double offset = offset(readings);
    double sum = 0;
    for (double reading : readings) {
      double deviation = (reading - readings[0] - offset) / largest;
      sum += deviation * deviation;
    }
    return largest == 0 ? 0 : largest * Math.sqrt(sum);
  }

  /** The correlation of paired readings (JCGM 100 5.2.3), or 0 if either does not vary. */
  public static double correlation(double[] a, double[] b) {
    double spreadA = spread(a);
    double spreadB = spread(b);
    double offsetA = offset(a);
    double offsetB = offset(b);
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += (a[i] - a[0] - offsetA) / spreadA * ((b[i] - b[0] - offsetB) / spreadB);
    }
    return spreadA == 0 || spreadB == 0 ? 0 : Math.max(-1, Math.min(1, sum));
  }

  /** The mean less the first reading. */
  public static double offset(double[] readings) {
    double sum = 0;
    for (double reading : readings) {
      sum += reading - readings[0];
    }
    return sum / readings.length;
  }
}
