package io.fleetcal.numeric.random;

import java.util.Arrays;
import org.apache.commons.math3.util.FastMath;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * A stream of random numbers for one thread. One key and one sequence of calls give the same bits
 * on every JVM.
 *
 * <p>The generator is SplitMix64, as in {@link java.util.SplittableRandom}. Each output is a hash
 * of a counter, so a block of them is one loop, in either of the ways of {@link Hashing}. The
 * samplers of Commons RNG take one number at a time, and call {@link Math}, whose bits vary.
 */
public final class RandomStream implements UniformRandomProvider, Variates {
  /** SplitMix64's increment: 2^64 over the golden ratio. */
  static final long GAMMA = 0x9e3779b97f4a7c15L;

  /** The outputs hashed in one loop: a block of draws. */
  private static final int BATCH = 1024;

  private static final long[] STEPS = new long[BATCH];

  static {
    Arrays.setAll(STEPS, i -> (i + 1) * GAMMA);
  }

  private final Hashing hashing;
  private long counter;
  private long[] bits = {};
  private double[] spare = {};

  /** A stream whose key comes from {@link StreamKeys}. */
  public RandomStream(long key) {
    this(key, Hashing.FASTEST);
  }

  RandomStream(long key, Hashing hashing) {
    this.hashing = hashing;
    counter = key;
  }

  /** Becomes the stream of another key, which spares an allocation for each block. */
  public RandomStream restart(long key) {
    counter = key;
    return this;
  }

  @Override
  public long nextLong() {
    counter += GAMMA;
    return mix(counter);
  }

  /** Uniform, and never 0 or 1. */
  public double uniform() {
    return (Double.longBitsToDouble(asDouble(nextLong())) - 2) / 2 + 0x1p-53;
  }

  /** Standard normal. */
  public double normal() {
    return Ziggurat.normal(asDouble(nextLong()), this);
  }

  /** Gamma with scale 1, by the method of Marsaglia and Tsang, whose squeeze has the 0.0331. */
  public double gamma(double shape) {
    if (shape < 1) {
      return gamma(shape + 1) * FastMath.exp(FastMath.log(uniform()) / shape);
    }
    double d = shape - 1.0 / 3;
    double c = 1 / Math.sqrt(9 * d);
    while (true) {
      double z = normal();
      double root = 1 + c * z;
      double v = root * root * root;
      double u = uniform();
      if (root > 0
          && (u < 1 - 0.0331 * (z * z) * (z * z)
              || FastMath.log(u) < z * z / 2 + d * (1 - v + FastMath.log(v)))) {
        return d * v;
      }
    }
  }

  @Override
  public void uniforms(double centre, double halfWidth, double[] out, int n) {
    if (hashing == Hashing.IN_VECTORS) {
      reinterpret(nextBits(n), out, n);
      stretch(centre, halfWidth, out, n);
    } else {
      counter = Loops.apart(() -> uniformsOneByOne(centre, halfWidth, out, n));
    }
  }

  /** Gives the last counter. */
  private long uniformsOneByOne(double centre, double halfWidth, double[] out, int n) {
    long next = counter;
    for (int i = 0; i < n; i++) {
      next += GAMMA;
      out[i] = centre + halfWidth * (Double.longBitsToDouble(bitsAt(next)) - 3);
    }
    return next;
  }

  /** The same, in an array of the stream's own that the next such call overwrites. */
  public double[] uniforms(double centre, double halfWidth, int n) {
    if (spare.length < n) {
      spare = new double[n];
    }
    uniforms(centre, halfWidth, spare, n);
    return spare;
  }

  @Override
  public void normals(double[] out, int n) {
    Ziggurat.normals(nextBits(n), this, out, n);
  }

  private static void reinterpret(long[] bits, double[] out, int n) {
    for (int i = 0; i < n; i++) {
      out[i] = Double.longBitsToDouble(bits[i]);
    }
  }

  private static void stretch(double centre, double halfWidth, double[] values, int n) {
    for (int i = 0; i < n; i++) {
      values[i] = centre + halfWidth * (values[i] - 3);
    }
  }

  private long[] nextBits(int n) {
    if (bits.length < n) {
      bits = new long[n];
    }
    if (hashing == Hashing.IN_VECTORS) {
      counter = hashInVectors(counter, bits, n);
    } else {
      counter = Loops.apart(() -> hashOneByOne(counter, bits, n));
    }
    return bits;
  }

  /** Gives the last counter. Each comes from the one before, so the JIT does not vectorise this. */
  private static long hashOneByOne(long counter, long[] bits, int n) {
    long next = counter;
    for (int i = 0; i < n; i++) {
      next += GAMMA;
      bits[i] = bitsAt(next);
    }
    return next;
  }

  /** Gives the last counter. */
  private static long hashInVectors(long counter, long[] bits, int n) {
    // The last batch first: each is made at the start of the array, where the loop vectorises.
    for (int from = (n - 1) / BATCH * BATCH; from >= 0; from -= BATCH) {
      int count = Math.min(BATCH, n - from);
      hash(counter + from * GAMMA, bits, count);
      if (from > 0) {
        System.arraycopy(bits, 0, bits, from, count);
      }
    }
    return counter + n * GAMMA;
  }

  private static void hash(long counter, long[] bits, int count) {
    for (int i = 0; i < count; i++) {
      bits[i] = bitsAt(counter + STEPS[i]);
    }
  }

  /**
   * The bits of a double that is uniform from 2 to 4. A cast would be simpler, but on x86 each one
   * waits for the last, which halves the speed.
   */
  private static long asDouble(long random) {
    return random >>> 12 | 0x4000000000000000L;
  }

  /** The output for one value of the counter, as {@link #asDouble} gives it. */
  private static long bitsAt(long counter) {
    return asDouble(mix(counter));
  }

  static long mix(long x) {
    long z = (x ^ (x >>> 30)) * 0xbf58476d1ce4e5b9L;
    z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
    return z ^ (z >>> 31);
  }
}
