package io.fleetcal.job.evaluate;

import io.fleetcal.propagation.DrawPlan;
import io.fleetcal.propagation.DrawTotals;
import io.fleetcal.propagation.Engine;
import io.fleetcal.propagation.Evaluation;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.HashPartitioner;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/** Shares the blocks of a few heavy evaluations out over the executors. */
final class SharedDraws {
  /** Tasks for each core, so that one slow core holds the others up only briefly. */
  private static final int TASKS_PER_CORE = 8;

  private SharedDraws() {}

  /** A plan, and some of its blocks once they are drawn. */
  record Piece(DrawPlan plan, DrawTotals totals) implements Serializable {
    Piece combine(Piece other) {
      return new Piece(plan, totals.combine(other.totals));
    }

    /** For the piece that all the plan's pieces were combined into. */
    List<Evaluation> finish(Engine engine) {
      return engine.finish(plan, totals);
    }
  }

  /** Draws all that is left of some plans, one to a partition, and gives a piece for each. */
  static JavaRDD<Piece> draw(Work work, JavaRDD<DrawPlan> plans) {
    int count = plans.getNumPartitions();
    int cores = plans.context().defaultParallelism();
    int pieces = (TASKS_PER_CORE * cores + count - 1) / count;
    return plans
        .mapPartitionsWithIndex((index, one) -> copies(one.next(), index * pieces, pieces), false)
        .mapToPair(copy -> copy)
        .partitionBy(new HashPartitioner(count * pieces))
        .mapToPair(
            copy ->
                new Tuple2<>(copy._1() / pieces, draw(work, copy._2(), copy._1() % pieces, pieces)))
        .reduceByKey(new HashPartitioner(count), Piece::combine)
        .values();
  }

  /** A copy of the plan for each of its pieces, keyed by the task that is to draw it. */
  private static Iterator<Tuple2<Integer, DrawPlan>> copies(DrawPlan plan, int first, int pieces) {
    return IntStream.range(first, first + pieces)
        .mapToObj(task -> new Tuple2<>(task, plan))
        .iterator();
  }

  private static Piece draw(Work work, DrawPlan plan, int piece, int pieces) {
    long blocks = plan.to() - plan.from();
    long from = plan.from() + blocks * piece / pieces;
    long to = plan.from() + blocks * (piece + 1) / pieces;
    return new Piece(plan, work.engine().draw(plan, from, to));
  }
}
