package io.fleetcal.lake.input;

import static org.assertj.core.api.Assertions.assertThat;

import io.fleetcal.Harness;
import io.fleetcal.config.TableSpec;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LookalikesTest {
  private static final List<ColumnRequest> WANTED =
      Stream.of("standard_id", "record_id", "reference", "adjusted", "u", "expanded", "k")
          .map(name -> ColumnRequest.optional(name, ColumnKind.TEXT))
          .toList();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          Standard      | {standard_id: Standard}
          Reference (V) | {reference: Reference (V)}
          refernce      | {reference: refernce}
          Adjusted?     | {adjusted: "Adjusted?"}
          Uncertainty   | {u: Uncertainty}
          u,k           | is not applied
          """)
  void aColumnThatWasMeantToBeReadIsNamed(String header, String warning) {
    assertThat(warnings(header)).singleElement().asString().contains(warning);
  }

  @Test
  void otherColumnsDrawNoWarning() {
    assertThat(warnings("standard_id,Standard,U,k,Uncertainty,operator,recorded")).isEmpty();
  }

  @Test
  void aJobWarnsOfAColumnThatItOnlyAskedAbout(@TempDir Path folder) {
    Harness.write(
        folder.resolve("a.csv"),
        "instrument_id,time,reference,reading,Standard\nA,2020-01-01,1,1,S\n");
    Path job =
        Harness.write(
            folder.resolve("job.yaml"),
            """
        records: a.csv
        output: out
        types: {m: {equation: reference + o, parameters: {o: {dist: flat}}, noise: 1}}
        """);
    for (String command : List.of("check", "recalibrate")) {
      assertThat(Harness.run(command, job).succeeds().err())
          .containsOnlyOnce("{standard_id: Standard}");
    }
  }

  private static List<String> warnings(String header) {
    List<String> names = List.of(header.split(",", -1));
    TableSpec spec = new TableSpec("records", "a", false, Map.of(), null, TableSpec.Text.DETECTED);
    return Lookalikes.warnings(
        names, WANTED, Binding.of(names, WANTED, spec, name -> false, "a"), List.of());
  }
}
