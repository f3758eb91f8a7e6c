package io.fleetcal.lake.table;

import static org.assertj.core.api.Assertions.assertThat;

import io.fleetcal.Harness;
import io.fleetcal.lake.DuckDb;
import io.fleetcal.lake.run.Run;
import io.fleetcal.lake.run.SmallRuns;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Many pages, with runs of nulls and a dictionary that is given up, as two readers find them. */
class PartWriterTest {
  private static final int ROWS = 100_000;

  @TempDir static Path folder;

  @BeforeAll
  static void write() {
    Table table =
        Table.named("t")
            .integer("n")
            .text("few", "many", "late", "one")
            .number("x")
            .bool("odd")
            .numbers("xs")
            .texts("ts");
    try (Run run = SmallRuns.begin(folder, "", table)) {
      run.write(
          writer -> {
            for (int n = 0; n < ROWS; n++) {
              RowWriter rows = writer.rows(table).integer(n).text("é" + n % 300).text("id" + n);
              rows.text(n < 40_000 ? null : "z" + n / 1000)
                  .text("same")
                  .number(n % 7 == 0 ? Double.NaN : -n)
                  .bool(n % 2 == 1);
              rows.numbers(n % 3 == 0 ? new double[0] : new double[] {n, Double.NaN})
                  .texts(Collections.nCopies(n % 4, "t" + n % 5))
                  .end();
            }
          });
      run.finish(0, 0);
    }
  }

  /** A filter on a constant makes the readers trust the statistics of pages and row groups. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "few = concat('é', n % 300) and many = concat('id', n) and one = 'same' and odd = (n % 2 = 1) | 100000",
        "late is null and n < 40000 or late = concat('z', cast(floor(n / 1000) as int)) | 100000",
        "x is null and n % 7 = 0 or x = -n and n % 7 > 0 | 100000",
        "array_size(ts) = n % 4 and (n % 4 = 0 or array_contains(ts, concat('t', n % 5))) | 100000",
        "array_size(xs) = 2 and array_contains(xs, n) | 66666",
        "many = 'id99999' | 1",
        "many = 'id3' | 1",
        "late = 'z40' | 1000",
        "late is null | 40000",
        "x < -99997 | 2",
        "n = 16384 | 1"
      })
  void bothReadersFindWhatWasWritten(String condition, long rows) {
    assertThat(Harness.table(folder, "t").where(condition).count()).isEqualTo(rows);
    assertThat(
            DuckDb.query(
                "select count(*) from '%s/latest/t/*.parquet' where %s"
                    .formatted(folder, condition.replace("array_size", "len"))))
        .isEqualTo(List.of(String.valueOf(rows)));
  }
}
