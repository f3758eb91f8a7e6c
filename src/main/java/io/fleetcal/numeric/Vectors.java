package io.fleetcal.numeric;

/**
 * Arithmetic on the first {@code n} elements of arrays; {@code out} may be an argument. Each loop
 * has a method of its own, so that the JIT vectorises it whichever model ran first.
 */
public final class Vectors {
  /**
   * Adding this leaves the nearest whole number in a double's low bits, sooner than a cast does.
   */
  public static final double ROUNDER = 0x1.8p52;

  private Vectors() {}

  public static void add(double[] a, double[] b, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = a[i] + b[i];
    }
  }

  public static void add(double[] a, double b, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = a[i] + b;
    }
  }

  public static void subtract(double[] a, double[] b, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = a[i] - b[i];
    }
  }

  public static void multiply(double[] a, double[] b, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = a[i] * b[i];
    }
  }

  public static void multiply(double[] a, double b, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = a[i] * b;
    }
  }

  public static void divide(double[] a, double[] b, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = a[i] / b[i];
    }
  }

  public static void divide(double[] a, double b, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = a[i] / b;
    }
  }

  public static void divide(double a, double[] b, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = a / b[i];
    }
  }

  public static void min(double[] a, double[] b, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = Math.min(a[i], b[i]);
    }
  }

  public static void max(double[] a, double[] b, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = Math.max(a[i], b[i]);
    }
  }

  public static void sqrt(double[] a, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = Math.sqrt(a[i]);
    }
  }

  public static void affine(double offset, double scale, double[] a, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = offset + scale * a[i];
    }
  }

  public static void addScaled(double scale, double[] a, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] += scale * a[i];
    }
  }

  /** In four strands, like {@link #dot}. */
  public static double sum(double[] a, int n) {
    double s0 = 0;
    double s1 = 0;
    double s2 = 0;
    double s3 = 0;
    int i = 0;
    for (; i < n - 3; i += 4) {
      s0 += a[i];
      s1 += a[i + 1];
      s2 += a[i + 2];
      s3 += a[i + 3];
    }
    for (; i < n; i++) {
      s0 += a[i];
    }
    return (s0 + s1) + (s2 + s3);
  }

  public static double dot(double[] a, double[] b) {
    return dot(a, b, a.length);
  }

  /** Four sums, since one would wait on each addition. */
  public static double dot(double[] a, double[] b, int to) {
    double s0 = 0;
    double s1 = 0;
    double s2 = 0;
    double s3 = 0;
    int k = 0;
    for (; k + 3 < to; k += 4) {
      s0 += a[k] * b[k];
      s1 += a[k + 1] * b[k + 1];
      s2 += a[k + 2] * b[k + 2];
      s3 += a[k + 3] * b[k + 3];
    }
    for (; k < to; k++) {
      s0 += a[k] * b[k];
    }
    return (s0 + s1) + (s2 + s3);
  }

  public static boolean isZero(double[] values) {
    for (double value : values) {
      if (value != 0) {
        return false;
      }
    }
    return true;
  }
}
