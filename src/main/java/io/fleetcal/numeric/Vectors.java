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

  public static void subtract(double a, double[] b, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = a - b[i];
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
}
