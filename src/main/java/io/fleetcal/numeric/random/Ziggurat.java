package io.fleetcal.numeric.random;

import io.fleetcal.numeric.Gaussian;
import org.apache.commons.math3.util.FastMath;

/**
 * Normal draws by the ziggurat method of Marsaglia and Tsang: the density is covered by layers of
 * equal area, and 99.6 % of the draws fall where no test of the density is needed.
 */
final class Ziggurat {
  /** More layers leave fewer draws to test; the tables of these still fit the first cache. */
  private static final int LAYERS = 1024;

  /** Where the tail starts: the value for which the layers close at the mode. */
  private static final double TAIL = 4.038849846109505;

  /** Layer i reaches out to EDGES[i], and lies wholly under the density up to EDGES[i + 1]. */
  private static final double[] EDGES = new double[LAYERS + 1];

  private static final double[] HEIGHTS = new double[LAYERS + 1];

  static {
    HEIGHTS[1] = height(TAIL);
    double area = TAIL * HEIGHTS[1] + Math.sqrt(2 * Math.PI) * Gaussian.cdf(-TAIL);
    EDGES[0] = area / HEIGHTS[1];
    EDGES[1] = TAIL;
    for (int i = 2; i < LAYERS; i++) {
      HEIGHTS[i] = HEIGHTS[i - 1] + area / EDGES[i - 1];
      EDGES[i] = Math.sqrt(-2 * FastMath.log(HEIGHTS[i]));
    }
    HEIGHTS[LAYERS] = 1;
  }

  private Ziggurat() {}

  /** Each of the bits is a double from 2 to 4. */
  static void normals(long[] bits, RandomStream stream, double[] out, int n) {
    for (int next = 0; next < n; ) {
      int from = next;
      int edge = (int) Loops.apart(() -> untilEdge(bits, out, from, n));
      if (edge < n) {
        out[edge] = atEdge(layer(bits[edge]), out[edge], stream);
      }
      next = edge + 1;
    }
  }

  /** Stops at the first draw that needs a test, so that the loop holds no call. */
  private static int untilEdge(long[] bits, double[] out, int from, int n) {
    for (int i = from; i < n; i++) {
      int layer = layer(bits[i]);
      double x = (Double.longBitsToDouble(bits[i]) - 3) * EDGES[layer];
      out[i] = x;
      if (!(Math.abs(x) < EDGES[layer + 1])) {
        return i;
      }
    }
    return n;
  }

  static double normal(long bits, RandomStream stream) {
    int layer = layer(bits);
    double x = (Double.longBitsToDouble(bits) - 3) * EDGES[layer];
    return Math.abs(x) < EDGES[layer + 1] ? x : atEdge(layer, x, stream);
  }

  /** The last 10 of the 52 random bits, which leaves 42 for the place in the layer. */
  private static int layer(long bits) {
    return (int) bits & (LAYERS - 1);
  }

  private static double atEdge(int layer, double x, RandomStream stream) {
    if (layer > 0) {
      double y = HEIGHTS[layer] + stream.uniform() * (HEIGHTS[layer + 1] - HEIGHTS[layer]);
      return y < height(x) ? x : stream.normal();
    }
    double beyond;
    do {
      beyond = -FastMath.log(stream.uniform()) / TAIL;
    } while (-2 * FastMath.log(stream.uniform()) < beyond * beyond);
    return Math.copySign(TAIL + beyond, x);
  }

  private static double height(double x) {
    return FastMath.exp(-x * x / 2);
  }
}
