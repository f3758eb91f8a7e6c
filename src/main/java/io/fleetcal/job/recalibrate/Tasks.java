package io.fleetcal.job.recalibrate;

import io.fleetcal.lake.Receipt;
import io.fleetcal.lake.Run;
import io.fleetcal.lake.Sink;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;

/** Runs one Spark job whose tasks write to the run's tables and count what they did. */
final class Tasks {
  /** One partition's work. */
  interface Work<T> extends Serializable {
    void run(Iterator<T> items, Sink.Writer writer, Tally tally);
  }

  private record Done(Receipt receipt, Tally tally) implements Serializable {}

  private Tasks() {}

  static <T> void run(JavaRDD<T> items, Run run, Tally total, Work<T> work) {
    Sink sink = run.sink();
    List<Done> results =
        items
            .mapPartitions(
                partition -> {
                  try (Sink.Writer writer = sink.open()) {
                    Tally tally = new Tally();
                    work.run(partition, writer, tally);
                    return List.of(new Done(writer.finish(), tally)).iterator();
                  }
                })
            .collect();
    for (Done done : results) {
      run.accept(done.receipt);
      total.combine(done.tally);
    }
  }
}
