package io.fleetcal.job.simulate;

import static org.assertj.core.api.Assertions.assertThat;

import io.fleetcal.Harness;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** To write the samples anew: {@code mvn test -Dtest=SampleFleetTest -Dfleetcal.regenerate}. */
class SampleFleetTest {
  @Test
  void theSamplesAreWhatTheGeneratorMakesAndUnderOneMegabyte() {
    Map<String, String> files = SampleFleet.files();
    files.forEach(
        (name, text) -> {
          Path file = Path.of("data-samples", name);
          if (System.getProperty("fleetcal.regenerate") != null) {
            Harness.write(file, text);
          }
          assertThat(file).hasContent(text);
        });
    assertThat(files.values().stream().mapToInt(String::length).sum()).isLessThan(1_000_000);
  }
}
