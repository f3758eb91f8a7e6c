package io.fleetcal.report.html;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

class AxisTest {
  @Test
  void ticksStayShortForALargeValueWithATinySpread() {
    Axis axis = Axis.around("f", DoubleStream.of(1e7 - 2e-6, 1e7 + 2e-6));
    assertThat(axis.title()).isEqualTo("f − 10000000");
    assertThat(axis.ticks())
        .extracting(Axis.Tick::label)
        .containsExactly("-2e-6", "-1e-6", "0", "1e-6", "2e-6");
  }
}
