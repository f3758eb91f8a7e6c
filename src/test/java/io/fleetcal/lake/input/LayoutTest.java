package io.fleetcal.lake.input;

import static io.fleetcal.lake.input.Tables.RECORDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import io.fleetcal.Harness;
import io.fleetcal.InputException;
import io.fleetcal.lake.DuckDb;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LayoutTest {
  private static final String HEADER = "instrument_id,time,reading\n";
  private static final String DAY = "|2024-01-13T00:00:00Z|";

  @TempDir Path folder;

  private InputTable table(String text, String settings) {
    Harness.write(folder.resolve("a.csv"), text);
    return Tables.open(folder, "{path: a.csv, " + settings + "}");
  }

  private static String summary(InputTable table) {
    return String.join(
        "", Tally.sentences(JsonNodeFactory.instance.arrayNode().add(table.describe())));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "A,2024-01-13,(0.9)",
        "A,2024-01-13,0.9-",
        "A,\uff12\uff10\uff12\uff14-01-13,\uff0d\uff10\uff0e\uff19",
        "A,2024-01-12 24:00:00,-0.9",
        ",UTC,mV\nA,2024-01-13,-0.9",
        "id,TS,Deg C\n,,Avg\nA,2024-01-13,-0.9",
        "# a, b, c, d\nA,2024-01-13,-0.9\n# end",
        "# probe,\"long\nA,2024-01-13,-0.9\n# probe of 5\"\n#note,\"open"
      })
  void peopleWriteTheSameRecordInManyWays(String rows) {
    assertThat(Tables.rows(table(HEADER + rows, ""), RECORDS)).containsExactly("A" + DAY + "-0.9");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "instrument_id  time         reading\nA              2024-01-13       1.5\nB              2024-01-13      12.5\n",
        "  Instrument ID   time   reading\n  -------  ----  ---\n  A   13 Jan 2024   1,5\n  B   13 Jan 2024   12,5\n",
        "# instrument_id time reading\nA 2024-01-13 00:00 1.5\nB 2024-01-13 00:00 12.5\n",
        "instrument_id  note  time         reading\nA                    2024-01-13       1.5\nB              ok    2024-01-13      12.5\n"
      })
  void columnsMayBeAlignedBySpaces(String text) {
    assertThat(Tables.rows(table(text, ""), RECORDS))
        .containsExactly("A" + DAY + "1.5", "B" + DAY + "12.5");
  }

  @Test
  void aGapInAlignedColumnsDoesNotShiftTheOthers() {
    String text =
        "instrument_id time reading note\nA 2024-01-13 1 7\nB 2024-01-13 2 7\nC 2024-01-13 7\n";
    assertThat(Tables.rows(table(text, ""), RECORDS)).last().asString().endsWith("malformed_row");
  }

  @Test
  void aLaterHeaderDoesNotHideTheRowsAboveIt() {
    String header = "instrument_id,time,reading,note\n";
    assertThat(
            Tables.rows(
                table(
                    header + "A,2024-01-13,1\n" + header + "#B7,2024-01-13,2,\"two\nlines\"\n", ""),
                RECORDS))
        .containsExactly("#B7" + DAY + "2.0", "A" + DAY + "1.0");
    String wider =
        HEADER + "A,2024-01-13,1\ninstrument_id,time,reading,reference\nB,2024-01-13,2,2\n";
    assertThatThrownBy(() -> Tables.rows(table(wider, ""), RECORDS))
        .hasMessageContaining("line 3: a second header");
  }

  @Test
  void whatMayBeARecordIsNeverPassedOver() {
    InputTable table =
        table(
            "# bench\n"
                + HEADER
                + "A,,overload\n#7,2024-01-13,1\n#N/A,,\n# note,,\nB,2016-12-31 23:59:60,2\n",
            "");
    assertThat(Tables.rows(table, RECORDS))
        .containsExactly(
            "#7" + DAY + "1.0",
            "A|null|null|bad_number",
            "B|2016-12-31T23:59:59.999999Z|2.0",
            "null|null|null|bad_id");
    assertThat(summary(table)).isEqualTo("In records: passed over 2 comment lines.");
  }

  @Test
  void cellsAreFilledFromAboveButNotOverACodeOrFromAComment() {
    String text =
        "instrument_id;time;reading\n999;13.01.2024;1,5\n# range 2\n;;999,0\nB;-;3\n;;4\n;13.01.2024;5\nTotal;;8,5\nStd. Dev.;;1,5\n";
    assertThat(
            Tables.rows(
                table(text, "fill_down: [instrument_id, time], missing: [999, '-']"), RECORDS))
        .containsExactly(
            "999" + DAY + "1.5",
            "999" + DAY + "null",
            "B" + DAY + "5.0",
            "B|null|3.0",
            "B|null|4.0",
            "Std. Dev.|null|1.5",
            "Total|null|8.5");
    assertThatThrownBy(() -> Tables.rows(table(text, "fill_down: [serial]"), RECORDS))
        .hasMessageContaining("fill_down: there is no column 'serial'");
  }

  @Test
  void aColumnMeansInEachPlaceWhatItsNeighboursThereNeed() {
    String text =
        "Serial;Day;Ref\nA;13.01.2024;1,5\nA;13.01.2024;0,5\nA;13.01.2024;9,5\nA;13.01.2024;-1,5\nA;20.12.2023;2,5\nA;13.01.2024;none\n";
    InputTable table =
        table(
            text,
            """
        columns: {instrument_id: "concat(split(file_name, '[.]')[0], right(input_file_name(), 4), '/', Ref)", time: "concat(Day, ' 00:00')", reading: Ref * 2},
         where: "Ref > 0 and Ref not like '9%' and Day >= '2024-01-01'"
        """
                .strip());
    assertThat(Tables.bothWays(table, RECORDS))
        .containsExactly(
            "a.csv/0,5" + DAY + "1.0",
            "a.csv/1,5" + DAY + "3.0",
            "a.csv/none" + DAY + "null|malformed_row");
    assertThat(summary(table)).isEqualTo("In records: `where` left out 3 rows.");
  }

  @Test
  void parquetAndCatalogTablesHaveTheSameSettings() {
    Path file = Harness.write(folder.resolve("in/a.parquet"), "");
    DuckDb.query(
        "copy (select unnest(['e\u0301', '\u00e9', 'B']) as instrument_id, date '2024-01-13' as time, unnest([1.5, -99.9, 3])::float as a, unnest(['0,5', '7', '-1']) as b) to '%s'"
            .formatted(file));
    Harness.spark().read().parquet(file.toString()).createOrReplaceTempView("wide");
    for (String source : List.of("path: in", "table: wide")) {
      String settings =
          "{" + source + ", missing: -99.9, where: \"b > 0 and file_name = 'a.parquet'\", ";
      InputTable plain = Tables.open(folder, settings + "columns: {reading: a}}");
      assertThat(Tables.rows(plain, RECORDS))
          .containsExactly("\u00e9" + DAY + "1.5", "\u00e9" + DAY + "null");
      assertThat(summary(plain)).contains("left out 1 row.");
      InputTable wide = Tables.open(folder, settings + "each: [{reading: a}, {reading: b}]}");
      assertThat(Tables.rows(wide, RECORDS))
          .containsExactly("\u00e9" + DAY + "0.5", "\u00e9" + DAY + "1.5", "\u00e9" + DAY + "7.0");
      assertThat(summary(wide)).contains("left out 2 rows.");
    }
  }

  @Test
  void aColumnThatIsAlsoAnIdIsStillANumberAndMayBeExploded() {
    InputTable table =
        table(
            "Ref;time;A\n1,5;13.01.2024;1,6\n0,5;13.01.2024;0,6\n",
            "columns: {instrument_id: Ref, reading: 'explode(array(A, A * 2))'}, where: 'coalesce(Ref, 0) > 1'");
    assertThat(Tables.rows(table, RECORDS))
        .containsExactly("1,5" + DAY + "1.6", "1,5" + DAY + "3.2");
  }

  @Test
  void twoExplodesAreRefused() {
    assertThatThrownBy(
            () ->
                table(
                    HEADER,
                    "columns: {reading: 'explode(array(a, b))', reference: 'explode(array(0, 1))'}"))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("'each'");
  }
}
