package io.fleetcal.job;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.spark.api.java.JavaRDD;
import org.junit.jupiter.api.Test;

class StageMeterTest {
  private static final CountDownLatch SEEN = new CountDownLatch(1);

  @Test
  void theTimeLeftFollowsFromThePaceSoFar() {
    assertThat(new StageMeter.Reading(1000, 4000, "row", 0.25, 10).words())
        .isEqualTo("1,000 of 4,000 rows, about 30 s left in this pass");
    assertThat(new StageMeter.Reading(5000, 0, "row", 0.1, 60).words())
        .isEqualTo("5,000 rows read, about 9 min left in this pass");
    assertThat(new StageMeter.Reading(5000, 0, "row", 0, 60).words()).isEqualTo("5,000 rows read");
  }

  /** The one task stops at its 40th row until a line of progress has counted that far. */
  @Test
  void aTaskThatIsStillRunningIsCounted() {
    StringWriter err =
        new StringWriter() {
          @Override
          public void flush() {
            if (toString().contains("40 of 100 rows, about ")) {
              SEEN.countDown();
            }
          }
        };
    try (Context context = new Context(null, new PrintWriter(err))) {
      JavaRDD<Long> shuffled =
          context.spark().range(100).repartition(1).sortWithinPartitions("id").javaRDD();
      assertThat(
              context
                  .counted(shuffled)
                  .filter(id -> id == 39 && SEEN.await(2, TimeUnit.MINUTES))
                  .count())
          .as("%s", err)
          .isOne();
    }
  }
}
