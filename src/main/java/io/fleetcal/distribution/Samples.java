package io.fleetcal.distribution;

import io.fleetcal.numeric.random.RandomStream;
import java.util.Arrays;

/** A list of values, each as likely as any other. */
final class Samples implements Shape {
  private static final long serialVersionUID = 1L;

  private final double[] sorted;
  private final double mean;
  private final double sd;
  private final int hash;

  Samples(double[] values) {
    sorted = values.clone();
    Arrays.sort(sorted);
    mean = Readings.mean(sorted);
    sd = Readings.spread(sorted) / Math.sqrt(sorted.length);
    hash = Arrays.hashCode(sorted);
  }

  @Override
  public String name() {
    return "samples";
  }

  @Override
  public double mean() {
    return mean;
  }

  @Override
  public double sd() {
    return sd;
  }

  @Override
  public double lower() {
    return sorted[0];
  }

  @Override
  public double upper() {
    return sorted[sorted.length - 1];
  }

  @Override
  public double logDensity(double z) {
    throw new IllegalStateException("a list of samples has no density");
  }

  @Override
  public double cdf(double z) {
    int low = 0;
    int high = sorted.length;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (sorted[middle] <= z) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return (double) low / sorted.length;
  }

  @Override
  public double survival(double z) {
    return 1 - cdf(z);
  }

  @Override
  public double quantile(double p) {
    return sorted[Math.min(sorted.length - 1, (int) (p * sorted.length))];
  }

  @Override
  public double upperQuantile(double q) {
    return quantile(1 - q);
  }

  @Override
  public void sample(RandomStream stream, double location, double scale, double[] out, int n) {
    stream.uniforms(0.5, 0.5, out, n);
    for (int i = 0; i < n; i++) {
      out[i] = location + scale * quantile(out[i]);
    }
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Samples samples && Arrays.equals(sorted, samples.sorted);
  }

  @Override
  public int hashCode() {
    return hash;
  }
}
