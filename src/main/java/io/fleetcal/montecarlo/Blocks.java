package io.fleetcal.montecarlo;

/**
 * How draws are cut into blocks. A block fits the cache and has streams of its own, so any machine
 * can compute any block.
 */
public final class Blocks {
  public static final int SIZE = 1024;

  private Blocks() {}

  /** The number of blocks that hold this many draws. */
  public static long count(long draws) {
    return (draws + SIZE - 1) / SIZE;
  }

  /** The draws in one block: {@link #SIZE}, or fewer in the last. */
  public static int size(long block, long draws) {
    return (int) Math.min(SIZE, draws - block * SIZE);
  }
}
