package io.fleetcal.calibration.sampled;

import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.montecarlo.Blocks;
import io.fleetcal.numeric.random.StreamKeys;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The sampler's draws, kept so that a later night need not sample an unchanged instrument again,
 * and so that {@code correct} can use the exact posterior. Each is a float's distance from the
 * first draw, and every summary is made from these, so a night gives the same bits as a full run.
 */
public final class StoredDraws implements Draws {
  /** 16 MB. An instrument with more numbers than this is sampled each night. */
  static final int MOST_NUMBERS = 1 << 22;

  /** The draws that go with a stored posterior; enough to know a mean to 1 % of its u. */
  private static final int FOR_CORRECTION = 16 * Blocks.SIZE;

  private final long fingerprint;
  private final boolean hasRival;
  private final double[] origin;
  private final float[][] distances;

  private StoredDraws(long fingerprint, boolean hasRival, double[] origin, float[][] distances) {
    this.hasRival = hasRival;
    this.fingerprint = fingerprint;
    this.origin = origin;
    this.distances = distances;
  }

  static StoredDraws of(Draws draws, int quantities, int count, long fingerprint) {
    StoredDraws stored =
        new StoredDraws(
            fingerprint, draws.hasRival(), new double[quantities], new float[quantities][count]);
    double[][] block = new double[quantities][Blocks.SIZE];
    for (int index = 0; index < Blocks.count(count); index++) {
      int n = Blocks.size(index, count);
      draws.fill(index, block, n);
      for (int q = 0; q < quantities; q++) {
        stored.origin[q] = index == 0 ? block[q][0] : stored.origin[q];
        for (int i = 0; i < n; i++) {
          stored.distances[q][index * Blocks.SIZE + i] = (float) (block[q][i] - stored.origin[q]);
        }
      }
    }
    return stored;
  }

  /** Differs whenever the records, the standards or the seed would give other draws. */
  static long fingerprint(Posterior gaussian, int visits, long key) {
    long hash = StreamKeys.with(StreamKeys.with(key, visits), gaussian.time());
    for (int q = 0; q < gaussian.mean().length; q++) {
      hash = StreamKeys.with(hash, Double.doubleToLongBits(gaussian.mean()[q]));
      for (double loading : gaussian.root()[q]) {
        hash = StreamKeys.with(hash, Double.doubleToLongBits(loading));
      }
    }
    return hash;
  }

  boolean are(long otherFingerprint, long count) {
    return fingerprint == otherFingerprint && distances[0].length == count;
  }

  /** Past the last draw it starts again from the first. */
  @Override
  public void fill(long block, double[][] quantities, int n) {
    for (int q = 0; q < origin.length; q++) {
      for (int i = 0; i < n; i++) {
        quantities[q][i] =
            origin[q] + distances[q][(int) ((block * Blocks.SIZE + i) % distances[q].length)];
      }
    }
  }

  @Override
  public boolean hasRival() {
    return hasRival;
  }

  public StoredDraws forCorrection() {
    return new StoredDraws(
        fingerprint,
        hasRival,
        origin,
        Arrays.stream(distances)
            .map(each -> Arrays.copyOf(each, Math.min(each.length, FOR_CORRECTION)))
            .toArray(float[][]::new));
  }

  public static Packer pack(@Nullable StoredDraws draws, Packer out) {
    out.flag(draws != null);
    if (draws != null) {
      out.whole(draws.fingerprint)
          .flag(draws.hasRival)
          .numbers(draws.origin)
          .count(draws.distances[0].length);
      for (float[] each : draws.distances) {
        for (float distance : each) {
          out.count(Float.floatToIntBits(distance));
        }
      }
    }
    return out;
  }

  /** Format 1 ends where they would begin. */
  public static @Nullable StoredDraws unpack(Unpacker in) {
    if (in.isAtEnd() || !in.flag()) {
      return null;
    }
    long fingerprint = in.whole();
    boolean hasRival = in.flag();
    double[] origin = in.numbers();
    float[][] distances = new float[origin.length][in.count()];
    for (float[] each : distances) {
      for (int i = 0; i < each.length; i++) {
        each[i] = Float.intBitsToFloat(in.count());
      }
    }
    return new StoredDraws(fingerprint, hasRival, origin, distances);
  }
}
