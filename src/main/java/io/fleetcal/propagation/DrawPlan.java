package io.fleetcal.propagation;

import io.fleetcal.montecarlo.Blocks;
import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An evaluation whose first blocks are drawn. Those that are left can be drawn anywhere. */
public final class DrawPlan implements Serializable {
  private static final long serialVersionUID = 1L;

  final List<Measurement> rows;
  final JointInputs knowledge;

  /** Null if nothing is drawn. */
  final @Nullable DrawTotals first;

  final long draws;

  /**
   * For each row, the draws that the stopping rule asked for: 0 if it was not asked, and infinite
   * if too few were allowed to tell.
   */
  final double[] wanted;

  private final long firstBlocks;

  DrawPlan(
      List<Measurement> rows,
      JointInputs knowledge,
      @Nullable DrawTotals first,
      long firstBlocks,
      long draws,
      double[] wanted) {
    this.rows = rows;
    this.knowledge = knowledge;
    this.first = first;
    this.firstBlocks = firstBlocks;
    this.draws = draws;
    this.wanted = wanted;
  }

  static DrawPlan withoutDraws(List<Measurement> rows, JointInputs knowledge) {
    return new DrawPlan(rows, knowledge, null, 0, 0, new double[0]);
  }

  /** All the draws, those already made included. */
  public long draws() {
    return draws;
  }

  /** The first block that is left. */
  public long from() {
    return firstBlocks;
  }

  /** The block after the last. */
  public long to() {
    return Blocks.count(draws);
  }
}
