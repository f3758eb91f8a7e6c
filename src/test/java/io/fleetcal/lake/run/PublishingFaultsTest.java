package io.fleetcal.lake.run;

import static io.fleetcal.lake.run.SmallRuns.STATE;
import static io.fleetcal.lake.run.SmallRuns.VISITS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fleetcal.Harness;
import io.fleetcal.lake.FaultyFileSystem;
import io.fleetcal.lake.FaultyFileSystem.Fault;
import io.fleetcal.lake.storage.StorageException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PublishingFaultsTest {
  private static final String ONE = "keep_runs: 1";

  @TempDir Path folder;

  @AfterEach
  void mend() {
    FaultyFileSystem.mend();
  }

  @ParameterizedTest
  @EnumSource(Fault.class)
  void aFaultAtAnyStepLeavesAWholeRunPublishedAndTheNextRunWorks(Fault fault) {
    int steps = 0;
    for (boolean hasStruck = true; hasStruck; steps++) {
      String output = FaultyFileSystem.location(folder.resolve("out" + steps));
      String before = SmallRuns.publish(output, ONE);
      FaultyFileSystem.failAfter(steps, fault);
      try {
        SmallRuns.publish(output, ONE, before);
      } catch (StorageException e) {
        assertThat(e).hasMessageContainingAll("cannot write", "free space");
      }
      hasStruck = FaultyFileSystem.mend();

      StoredRun published = SmallRuns.output(output).latest().orElseThrow();
      assertThat(published.damage(STATE, VISITS)).as("after step %d", steps).isEmpty();
      assertThat(published.output().logs(before).orElseThrow().damage(VISITS)).isEmpty();
      String next = SmallRuns.publish(output, ONE, before);
      assertThat(folder.resolve("out" + steps + "/LATEST")).hasContent(next);
      assertThat(published.output().logs(before).orElseThrow().damage(VISITS)).isEmpty();
    }
    assertThat(steps).isGreaterThan(20);
  }

  @Test
  void anUnwritableOutputIsNamed() {
    Path output = Harness.write(folder.resolve("a file"), "").resolve("out");
    assertThatThrownBy(() -> SmallRuns.begin(output, ""))
        .isInstanceOf(StorageException.class)
        .hasMessageContainingAll("cannot write " + output, "permissions");
  }
}
