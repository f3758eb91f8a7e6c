package io.fleetcal.lake.input;

import static io.fleetcal.lake.input.Tables.RECORDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fleetcal.Harness;
import io.fleetcal.InputException;
import io.fleetcal.lake.DuckDb;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Names, mappings, filters and paths, whatever the format. */
class InputTableTest {
  private static final String ONE_RECORD = "instrument_id,time,reading\nA,2020-01-01,1\n";
  private static final List<ColumnRequest> UNCERTAINTY =
      List.of(
          ColumnRequest.optional("u", ColumnKind.NUMBER),
          ColumnRequest.optional("expanded", ColumnKind.NUMBER),
          ColumnRequest.optional("k", ColumnKind.NUMBER));

  @TempDir Path folder;

  @Test
  void columnsAreMappedByNameOrSqlAndABadValueStopsNothing() {
    write(
        "a.csv",
        "Serial No;Day;mV;site\n007;01.02.2020;1500,5;north\n8;never;1,0;north\n9;01.02.2020;2,0;south\n");
    String table =
        """
        path: a.csv
          columns: {instrument_id: Serial No, time: "to_timestamp(day, 'dd.MM.yyyy')", reading: mV / 1000}
          where: site = 'north'
        timezone: Europe/Berlin
        """;
    assertThat(Tables.rows(Tables.open(folder, "\n  " + table), RECORDS))
        .containsExactly("007|2020-01-31T23:00:00Z|1.5005", "8|null|0.001");
    assertThat(Harness.spark().conf().get("spark.sql.session.timeZone")).isEqualTo("UTC");
  }

  @Test
  void whereComparesNumbersAndTimesAsSuchAndLosesNoBadRow() {
    write(
        "a.csv",
        "instrument_id;time;reading\nA;25.03.2019;20,5\nB;01.03.2020;20,5\nC;01.03.2020;3\nD;01.03.2020;x\n");
    assertThat(
            Tables.rows(
                Tables.open(folder, "{path: a.csv, where: time >= '2020-01-01' and reading > 20}"),
                RECORDS))
        .containsExactly("B|2020-03-01T00:00:00Z|20.5", "D|2020-03-01T00:00:00Z|null|bad_number");
  }

  @Test
  void sqlThatTreatsANumberAsTextSeesItAsWritten() {
    write("a.csv", "rack;slot;time;raw\nR;1.10;2020-01-01;1.234,5\n");
    String columns =
        "{instrument_id: rack || slot, reading: \"replace(replace(raw, '.', ''), ',', '.')\"}";
    assertThat(Tables.rows(Tables.open(folder, "{path: a.csv, columns: " + columns + "}"), RECORDS))
        .containsExactly("R1.10|2020-01-01T00:00:00Z|1234.5");
  }

  @Test
  void aColumnThatAFileLacksIsNullInSqlButAMisspeltOneIsRefused() {
    write("in/a.csv", ONE_RECORD);
    write("in/b.csv", "instrument_id,time,reading,site\nB,2020-01-01,2,north\n");
    assertThat(Tables.rows(Tables.open(folder, "{path: in, where: site is null}"), RECORDS))
        .containsExactly("A|2020-01-01T00:00:00Z|1.0");
    assertThatThrownBy(() -> Tables.open(folder, "{path: in, where: sight is null}").check(RECORDS))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("records.where", "sight");
    assertThatThrownBy(
            () -> Tables.open(folder, "{path: in, columns: {reading: Value (V)}}").check(RECORDS))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("records.columns", "Value (V)");
  }

  @Test
  void sqlReachesIntoNestedParquet() {
    DuckDb.query(
        "copy (select {'serial': 7} device, timestamp_ns '2020-01-01 10:00' as time, [1.5, 2.5] as raw) to '%s'"
            .formatted(folder.resolve("a.parquet")));
    String table =
        "{path: a.parquet, where: hour(time) = 10, columns: {instrument_id: device.serial, reading: 'raw[1]'}}";
    assertThat(Tables.rows(Tables.open(folder, table + "\ntimezone: '+02:00'"), RECORDS))
        .containsExactly("7|2020-01-01T08:00:00Z|2.5");
  }

  @Test
  void aCatalogTableIsReadLikeAFile() {
    Harness.spark()
        .sql("select 7 as Serial, timestamp_ntz '2020-01-01 12:00' as Time, '1.5' as reading")
        .createOrReplaceTempView("bench_records");
    InputTable table =
        Tables.open(
            folder,
            "{table: bench_records, columns: {instrument_id: serial}}\ntimezone: Asia/Tokyo");
    assertThat(Tables.rows(table, RECORDS)).containsExactly("7|2020-01-01T03:00:00Z|1.5");
    assertThatThrownBy(() -> Tables.open(folder, "{table: lab.nothing}"))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("lab.nothing");
  }

  @Test
  void aCapitalUIsExpandedBesideKAndRefusedWithout() {
    write("a.csv", "id,U,K\nS,0.2,2\n");
    write("b.csv", "id,U\nS,0.2\n");
    assertThat(Tables.rows(Tables.open(folder, "a.csv"), UNCERTAINTY))
        .containsExactly("null|0.2|2.0");
    assertThat(Tables.rows(Tables.open(folder, "a.csv"), UNCERTAINTY.subList(0, 1)))
        .containsExactly("0.1");
    assertThatThrownBy(() -> Tables.open(folder, "b.csv").check(UNCERTAINTY))
        .hasMessageContainingAll("b.csv", "'U'", "'k'");
    assertThat(Tables.rows(Tables.open(folder, "{path: b.csv, columns: {k: 2}}"), UNCERTAINTY))
        .containsExactly("null|0.2|2.0");
    assertThat(Tables.rows(Tables.open(folder, "{path: b.csv, columns: {u: U}}"), UNCERTAINTY))
        .containsExactly("0.2|null|null");
  }

  @Test
  void anExactNameWinsAndTwoLooseOnesAreRefused() {
    write("a.csv", "instrument_id,time,Reading,reading\nA,2020-01-01,1,2\n");
    assertThat(Tables.rows(Tables.open(folder, "a.csv"), RECORDS).get(0)).endsWith("|2.0");
    write("a.csv", "instrument_id,time,Reading,READING\nA,2020-01-01,1,2\n");
    assertThatThrownBy(() -> Tables.open(folder, "a.csv").check(RECORDS))
        .hasMessageContaining("'Reading' and 'READING'");
  }

  @Test
  void aMissingColumnIsNamedWithTheNearest() {
    write("a.csv", "instrument_id,time,raeding\nA,2020-01-01,1\n");
    assertThatThrownBy(() -> Tables.open(folder, "a.csv").check(RECORDS))
        .hasMessageContainingAll("no column 'reading'", "{reading: raeding}");
  }

  @Test
  void aMisspeltKeyOfColumnsIsRefused() {
    write("a.csv", "id,U95,k\nS,0.2,2\n");
    for (String key : List.of("expandid", "U")) {
      assertThatThrownBy(
              () ->
                  Tables.open(folder, "{path: a.csv, columns: {" + key + ": U95}}")
                      .check(UNCERTAINTY))
          .hasMessageContainingAll("records.columns", key, "Did you mean 'expanded'?");
    }
  }

  @Test
  void aFolderMayHoldNotesButNoStrayCopy() {
    write("in/a 12:30.csv", ONE_RECORD);
    write("in/README.txt", "notes");
    write("in/~$a.csv", "lock");
    write("in/_temporary/b.csv", ONE_RECORD);
    assertThat(Tables.bothWays(Tables.open(folder, "in"), RECORDS)).hasSize(1);
    write("in/a.csv.bak", ONE_RECORD);
    assertThatThrownBy(() -> Tables.open(folder, "in"))
        .hasMessageContainingAll("a.csv.bak", "glob");
    assertThat(Tables.open(folder, "in/*.csv").files()).hasSize(1);
    assertThatThrownBy(() -> Tables.open(folder, "in/*.tsv"))
        .hasMessageContaining("no file matches");
    assertThatThrownBy(() -> Tables.open(folder, "nowhere")).hasMessageContaining("no such file");
  }

  @Test
  void anOutputThatOverlapsAnInputIsRefused() throws IOException {
    write("data/in/a.csv", ONE_RECORD);
    Files.createSymbolicLink(folder.resolve("link"), folder.resolve("data/in"));
    for (String output : List.of("data/in", "data/in/out", "data", "link/out", "data/in/../in/")) {
      assertThatThrownBy(() -> Tables.open(folder, "data/in\noutput: " + output))
          .isInstanceOf(InputException.class)
          .hasMessageContaining("overlap");
    }
    assertThat(Tables.open(folder, "data/in\noutput: data/in-results").files()).hasSize(1);
  }

  @Test
  void aTableTooLargeForTheDriverIsRefused() {
    write("a.csv", ONE_RECORD + "B,2020-01-01,1\n");
    assertThatThrownBy(() -> Tables.open(folder, "a.csv").collect(RECORDS, 1))
        .hasMessageContaining("more than 1 rows");
  }

  private void write(String name, String text) {
    Harness.write(folder.resolve(name), text);
  }
}
