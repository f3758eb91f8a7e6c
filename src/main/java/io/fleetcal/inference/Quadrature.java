package io.fleetcal.inference;

import io.fleetcal.inference.sampling.CoordinateKind;
import io.fleetcal.inference.sampling.InferenceException;
import io.fleetcal.inference.sampling.Target;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;

/**
 * Simpson's rule, h (f(a) + 4 f(middle) + f(b)) / 6, for a density of one coordinate, on cells that
 * are halved wherever its mass lies. Unlike draws, it reaches any tail.
 *
 * @param logWeights each node's share of the integral, density included
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a table; never compared.
record Quadrature(double[] nodes, double[] logWeights) {

  /** Far past any score, and past the anchor that stands in for a flat prior. */
  private static final double LINEAR_RANGE = 1e12;

  /** Takes the widest cell down to the digits of a double. */
  private static final int MOST_HALVINGS = 90;

  /** Bounds the cost of a density that is rough everywhere. */
  private static final int MOST_NODES = 50_000;

  /** A cell with exp(-25) of the heaviest one's mass does not matter. */
  private static final double LOG_NEGLIGIBLE = 25;

  /** Cells lighter than this, against the heaviest, may be ten times as coarse. */
  private static final double LOG_HEAVY = -8;

  /** Over such a change in log density, Simpson's rule is good to about 1e-9. */
  private static final double SMOOTH = 0.05;

  private static final int CELLS = 1200;

  private record Node(double at, double log) {}

  static Quadrature of(Target target) {
    Target.Density density = target.density();

    double end =
        switch (target.kind(0)) {
          case CURVED -> CoordinateKind.SCORE_RANGE;
          case LOGARITHM -> CoordinateKind.LOG_RANGE;
          case NORMAL, FLAT -> LINEAR_RANGE;
        };
    List<Node> grid = new ArrayList<>();
    for (int i = -CELLS / 2; i <= CELLS / 2; i++) {
      grid.add(node(density, FastMath.sinh(FastMath.asinh(end) * 2 * i / CELLS)));
    }
    for (int round = 0, before = 0;
        round < MOST_HALVINGS && before < grid.size() && before < MOST_NODES;
        round++) {
      before = grid.size();
      grid = refine(density, grid);
    }
    double heaviest = heaviest(grid);
    double edge = Math.max(grid.get(0).log, grid.get(grid.size() - 1).log) + FastMath.log(end);
    // Equality counts, since a log density that grows without bound rounds the margin away.
    if (!Double.isFinite(heaviest) || edge >= heaviest - LOG_NEGLIGIBLE) {
      throw new InferenceException("the density of " + target.name(0) + " has no finite integral");
    }
    double[] nodes = new double[2 * grid.size() - 1];
    double[] logWeights = new double[nodes.length];
    for (int i = 0; i < grid.size(); i++) {
      Node here = grid.get(i);
      double next = grid.get(Math.min(i + 1, grid.size() - 1)).at;
      nodes[2 * i] = here.at;
      logWeights[2 * i] = here.log + FastMath.log((next - grid.get(Math.max(0, i - 1)).at) / 6);
      if (i + 1 < grid.size()) {
        Node middle = node(density, here.at / 2 + next / 2);
        nodes[2 * i + 1] = middle.at;
        logWeights[2 * i + 1] = middle.log + FastMath.log(2 * (next - here.at) / 3);
      }
    }
    return new Quadrature(nodes, logWeights);
  }

  private static Node node(Target.Density density, double at) {
    double log = density.log(new double[] {at});
    return new Node(at, Double.isNaN(log) ? Double.NEGATIVE_INFINITY : log);
  }

  private static double logMass(List<Node> grid, int cell) {
    Node left = grid.get(cell);
    Node right = grid.get(cell + 1);
    return Math.max(left.log, right.log) + FastMath.log(right.at - left.at);
  }

  private static double heaviest(List<Node> grid) {
    return IntStream.range(0, grid.size() - 1)
        .mapToDouble(i -> logMass(grid, i))
        .max()
        .orElseThrow();
  }

  /** Halves cells in which the density matters and changes, and those beside an unresolved peak. */
  private static List<Node> refine(Target.Density density, List<Node> grid) {
    double heaviest = heaviest(grid);
    List<Node> finer = new ArrayList<>(List.of(grid.get(0)));
    for (int i = 0; i + 1 < grid.size(); i++) {
      Node left = grid.get(i);
      Node right = grid.get(i + 1);
      double share = logMass(grid, i) - heaviest;
      double change = Math.abs(left.log - right.log);
      boolean coarse =
          share > -LOG_NEGLIGIBLE && change > (share > LOG_HEAVY ? SMOOTH : 10 * SMOOTH);
      double middle = left.at / 2 + right.at / 2;
      if ((coarse || isSharpPeak(grid, i) || isSharpPeak(grid, i + 1))
          && middle > left.at
          && middle < right.at) {
        finer.add(node(density, middle));
      }
      finer.add(right);
    }
    return finer;
  }

  private static boolean isSharpPeak(List<Node> grid, int i) {
    if (i == 0 || i == grid.size() - 1) {
      return false;
    }
    double rise = grid.get(i).log - grid.get(i - 1).log;
    double fall = grid.get(i).log - grid.get(i + 1).log;
    return rise >= 0 && fall >= 0 && rise + fall > SMOOTH;
  }
}
