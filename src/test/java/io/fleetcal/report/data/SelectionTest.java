package io.fleetcal.report.data;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class SelectionTest {
  @Test
  void idsAreSpeltAsTheTablesHaveThem() {
    Selection selection =
        new Selection(List.of("Pru\u0308f-1", "Pr\u00fcf-1\u00a0"), List.of(" e\u0301"));
    assertThat(selection.all()).containsExactly("Pr\u00fcf-1", "\u00e9");
  }
}
