package io.fleetcal.job.evaluate;

import io.fleetcal.propagation.DrawPlan;
import io.fleetcal.propagation.DrawTotals;
import io.fleetcal.propagation.Engine;
import io.fleetcal.propagation.Evaluation;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.HashPartitioner;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.jspecify.annotations.Nullable;
import scala.Tuple2;

/** Shares the blocks of a few heavy evaluations out over the executors. */
final class SharedDraws {
  /** Tasks for each core, so that one slow core holds the others up only briefly. */
  private static final int TASKS_PER_CORE = 8;

  /** With more pieces than this, the executors merge them before the driver does. */
  private static final int MOST_AT_DRIVER = 32;

  private SharedDraws() {}

  /** A plan, and some of its blocks once they are drawn. */
  record Piece(DrawPlan plan, @Nullable DrawTotals tally) implements Serializable {
    Piece combine(Piece other) {
      return tally == null
          ? other
          : other.tally == null ? this : new Piece(plan, tally.combine(other.tally));
    }

    /** For the piece that all the plan's pieces were combined into. */
    List<Evaluation> finish(Engine engine) {
      return tally == null ? engine.finish(plan) : engine.finish(plan, tally);
    }
  }

  /** Draws all that is left of one plan. */
  static Piece draw(Work work, DrawPlan plan, JavaSparkContext spark) {
    int pieces = TASKS_PER_CORE * spark.defaultParallelism();
    return spark
        .parallelize(IntStream.range(0, pieces).boxed().toList(), pieces)
        .map(piece -> draw(work, plan, piece, pieces))
        .treeReduce(Piece::combine, pieces <= MOST_AT_DRIVER ? 1 : 2);
  }

  /** Draws all that is left of {@code count} plans, numbered from 0, and gives a piece for each. */
  static JavaRDD<Piece> draw(
      Work work, JavaPairRDD<Integer, DrawPlan> plans, int count, int cores) {
    int pieces = (TASKS_PER_CORE * cores + count - 1) / count;
    return plans
        .flatMapToPair(
            plan -> {
              List<Tuple2<Integer, DrawPlan>> copies = new ArrayList<>();
              for (int piece = 0; piece < pieces; piece++) {
                copies.add(new Tuple2<>(plan._1() * pieces + piece, plan._2()));
              }
              return copies.iterator();
            })
        .partitionBy(new HashPartitioner(count * pieces))
        .mapToPair(
            copy ->
                new Tuple2<>(copy._1() / pieces, draw(work, copy._2(), copy._1() % pieces, pieces)))
        .reduceByKey(new HashPartitioner(count), Piece::combine)
        .values();
  }

  private static Piece draw(Work work, DrawPlan plan, int piece, int pieces) {
    long blocks = plan.to() - plan.from();
    long from = plan.from() + blocks * piece / pieces;
    long to = plan.from() + blocks * (piece + 1) / pieces;
    return new Piece(plan, from < to ? work.engine().draw(plan, from, to) : null);
  }
}
