package io.fleetcal.numeric.random;

/** Derives the key of a {@link RandomStream} from a seed and from what the stream is for. */
public final class StreamKeys {
  private StreamKeys() {}

  public static long of(long seed, String... labels) {
    long key = RandomStream.mix(seed + RandomStream.GAMMA);
    for (String label : labels) {
      key = with(key, label);
    }
    return key;
  }

  public static long with(long key, String label) {
    long result = with(key, label.length());
    for (int i = 0; i < label.length(); i++) {
      result = with(result, label.charAt(i));
    }
    return result;
  }

  public static long with(long key, long number) {
    return RandomStream.mix(key ^ RandomStream.mix((number + 1) * RandomStream.GAMMA));
  }
}
