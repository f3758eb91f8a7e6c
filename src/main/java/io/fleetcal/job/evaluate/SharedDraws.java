package io.fleetcal.job.evaluate;

import com.esotericsoftware.kryo.DefaultSerializer;
import com.esotericsoftware.kryo.serializers.JavaSerializer;
import io.fleetcal.lake.storage.Cores;
import io.fleetcal.lake.storage.Parcel;
import io.fleetcal.propagation.DrawPlan;
import io.fleetcal.propagation.DrawTotals;
import io.fleetcal.propagation.Engine;
import io.fleetcal.propagation.Evaluation;
import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import scala.Tuple2;

/** Shares the blocks of a few heavy evaluations out over the executors. */
final class SharedDraws {
  /** Tasks for each core, so that one slow core holds the others up only briefly. */
  private static final int TASKS_PER_CORE = 8;

  /** With more pieces than this, the executors merge them before the driver does. */
  private static final int MOST_AT_DRIVER = 32;

  private SharedDraws() {}

  /** A plan, and some of its blocks once they are drawn. */
  @DefaultSerializer(JavaSerializer.class)
  record Piece(DrawPlan plan, DrawTotals totals) implements Serializable {
    Piece combine(Piece other) {
      return new Piece(plan, totals.combine(other.totals));
    }

    /** For the piece that all the plan's pieces were combined into. */
    List<Evaluation> finish(Engine engine) {
      return engine.finish(plan, totals);
    }
  }

  /**
   * Draws all that is left of some numbered plans, one to a partition, and keys the pieces by their
   * plan. Each task reads its plan anew, so a plan must be stored, not computed on the way.
   */
  static JavaPairRDD<Integer, Piece> draw(
      Work work, JavaPairRDD<Integer, Parcel<DrawPlan>> plans, JavaSparkContext spark) {
    int pieces = (TASKS_PER_CORE * Cores.of(spark) - 1) / plans.getNumPartitions() + 1;
    return plans
        .cartesian(spark.parallelize(IntStream.range(0, pieces).boxed().toList(), pieces))
        .mapToPair(
            task ->
                new Tuple2<>(
                    task._1()._1(), draw(work, task._1()._2().content(), task._2(), pieces)));
  }

  /** Draws one plan, and merges its pieces at the driver, which spares a shuffle. */
  static Piece draw(Work work, DrawPlan plan, JavaSparkContext spark) {
    JavaRDD<Piece> pieces =
        draw(work, spark.parallelizePairs(List.of(new Tuple2<>(0, new Parcel<>(plan))), 1), spark)
            .values();
    return pieces.treeReduce(Piece::combine, pieces.getNumPartitions() <= MOST_AT_DRIVER ? 1 : 2);
  }

  private static Piece draw(Work work, DrawPlan plan, int piece, int pieces) {
    return new Piece(
        plan, work.engine().draw(plan, start(plan, piece, pieces), start(plan, piece + 1, pieces)));
  }

  /**
   * A piece's first block. The pieces shrink evenly from twice their mean size to almost nothing,
   * and Spark starts them in order. So the cores finish together, where with equal pieces one may
   * idle for a whole piece.
   */
  private static long start(DrawPlan plan, int piece, int pieces) {
    double left = 1 - (double) piece / pieces;
    return plan.to() - Math.round(left * left * (plan.to() - plan.from()));
  }
}
