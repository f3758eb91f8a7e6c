package io.fleetcal.job;

import io.fleetcal.numeric.Rounding;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import org.apache.spark.scheduler.AccumulableInfo;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerExecutorMetricsUpdate;
import org.apache.spark.scheduler.SparkListenerStageSubmitted;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.util.LongAccumulator;
import org.jspecify.annotations.Nullable;
import scala.Tuple4;

/**
 * How far Spark's current stage has come. A running task's counts arrive with its executor's
 * heartbeats, so even a stage of a few long tasks shows progress.
 */
final class StageMeter extends SparkListener {
  /** Spark's name for a task's count of the rows that it has put into a shuffle. */
  private static final String SHUFFLED = "internal.metrics.shuffle.write.recordsWritten";

  /**
   * Items that a job's tasks count as they take them up. {@code total} is empty for the rows of the
   * last shuffle.
   */
  record Count(LongAccumulator finished, String noun, OptionalLong total) {}

  /**
   * So many of a stage's items are done.
   *
   * @param total 0 if it is not known
   * @param share of the stage's work, from 0 to 1
   * @param seconds since the stage began
   */
  record Reading(long done, long total, String noun, double share, double seconds) {
    /** Such as "1,200 of 5,000 rows, about 40 s left in this pass". */
    String words() {
      String count =
          total == 0
              ? Rounding.count(done, noun) + " read"
              : String.format(Locale.ROOT, "%,d of %s", done, Rounding.count(total, noun));
      return share > 0 && share < 1
          ? count + ", about " + duration(seconds * (1 - share) / share) + " left in this pass"
          : count;
    }

    private static String duration(double seconds) {
      return seconds < 100
          ? (long) Math.ceil(seconds) + " s"
          : seconds < 100 * 60
              ? Math.round(seconds / 60) + " min"
              : Rounding.fixed(seconds / 3600, 1) + " h";
    }
  }

  // By running task.
  private final Map<Long, Long> counted = new HashMap<>();
  private final Map<Long, Long> shuffling = new HashMap<>();

  private @Nullable Count count;
  private int stage = -1;
  private long began;
  private int tasks;
  private int finishedTasks;
  private long shuffled;
  private long lastShuffle;

  /** Null when the job counts nothing in the step that begins. */
  synchronized void follow(@Nullable Count next) {
    count = next;
    counted.clear();
  }

  @Override
  public synchronized void onStageSubmitted(SparkListenerStageSubmitted event) {
    stage = event.stageInfo().stageId();
    tasks = event.stageInfo().numTasks();
    began = System.nanoTime();
    finishedTasks = 0;
    shuffled = 0;
    counted.clear();
    shuffling.clear();
  }

  @Override
  public synchronized void onTaskEnd(SparkListenerTaskEnd event) {
    counted.remove(event.taskInfo().taskId());
    shuffling.remove(event.taskInfo().taskId());
    if (event.stageId() == stage && event.taskInfo().successful()) {
      finishedTasks++;
      shuffled += event.taskMetrics().shuffleWriteMetrics().recordsWritten();
      lastShuffle = shuffled > 0 ? shuffled : lastShuffle;
    }
  }

  @Override
  public synchronized void onExecutorMetricsUpdate(SparkListenerExecutorMetricsUpdate event) {
    // By place, since the type of accumUpdates() differs between the Scala of Spark 3.5 and of 4.
    for (Object each : items(event.productElement(1))) {
      if (each instanceof Tuple4<?, ?, ?, ?> task
          && task._1() instanceof Long id
          && task._2().equals(stage)) {
        for (Object update : items(task._4())) {
          note(id, (AccumulableInfo) update);
        }
      }
    }
  }

  private void note(long task, AccumulableInfo info) {
    if (info.update().isDefined() && info.update().get() instanceof Long value) {
      if (count != null && info.id() == count.finished().id()) {
        counted.put(task, value);
      } else if (info.name().contains(SHUFFLED)) {
        shuffling.put(task, value);
      }
    }
  }

  private static List<Object> items(Object sequence) {
    List<Object> items = new ArrayList<>();
    for (scala.collection.Iterator<?> all = ((scala.collection.Iterable<?>) sequence).iterator();
        all.hasNext(); ) {
      items.add(all.next());
    }
    return items;
  }

  /**
   * The job's own count if it has begun; else the rows read so far, or only the tasks. Empty
   * between stages.
   */
  synchronized Optional<Reading> read() {
    if (finishedTasks >= tasks) {
      return Optional.empty();
    }
    double seconds = (System.nanoTime() - began) / 1e9;
    long done = count == null ? 0 : count.finished().sum() + sum(counted);
    if (count != null && done > 0) {
      long total = Math.max(done, count.total().orElse(lastShuffle));
      return Optional.of(new Reading(done, total, count.noun(), done / (double) total, seconds));
    }
    long rows = shuffled + sum(shuffling);
    double share = finishedTasks / (double) tasks;
    return Optional.of(
        rows > tasks
            ? new Reading(rows, 0, "row", share, seconds)
            : new Reading(finishedTasks, tasks, "task", share, seconds));
  }

  private static long sum(Map<Long, Long> byTask) {
    return byTask.values().stream().mapToLong(Long::longValue).sum();
  }
}
