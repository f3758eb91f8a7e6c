package io.fleetcal.lake.input;

import static io.fleetcal.lake.input.Tables.RECORDS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.fleetcal.Harness;
import io.fleetcal.InputException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Writer;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class CsvInputTest {
  private static final String HEADER = "instrument_id,time,reading\n";
  private static final String CLEAN = HEADER + "007,2020-03-04,1.25\nPrüfling,2020-03-25,-1234.5\n";
  private static final List<String> CLEAN_ROWS =
      List.of("007|2020-03-04T00:00:00Z|1.25", "Prüfling|2020-03-25T00:00:00Z|-1234.5");

  @TempDir Path folder;

  static Stream<Arguments> savedForms() {
    String semicolons = CLEAN.replace(',', ';');
    String german = semicolons.replace('.', ',').replaceAll("2020-03-(..)", "$1.03.2020");
    return Stream.of(
        arguments("CRLF", CLEAN.replace("\n", "\r\n")),
        arguments("CR", CLEAN.replace("\n", "\r")),
        arguments("no last line end", CLEAN.strip()),
        arguments("semicolons", semicolons),
        arguments("tabs", CLEAN.replace(',', '\t')),
        arguments("sep line", "sep=:\n" + CLEAN.replace(',', ':')),
        arguments("German", german),
        arguments("German thousands", german.replace("1234", "1.234")),
        arguments("quoted thousands", CLEAN.replace("-1234.5", "\"-1,234.5\"")),
        arguments("month first", CLEAN.replaceAll("2020-03-0?(\\d+)", "3/$1/2020")),
        arguments("titles", "Export, all sites\nTime,08:00,\n\n" + CLEAN),
        arguments("padded title", "Kalibrierung, Halle 1;;\n;;\n" + german),
        arguments("empty rows", CLEAN.replace("\n", "\n,,\n\n")),
        arguments("trailing delimiters", CLEAN.replace("\n", ",\n")),
        arguments(
            "an index column",
            CLEAN.replaceAll("(?m)^(?=[0P])", "1,").replace(HEADER, "," + HEADER)),
        arguments("header case", CLEAN.replace(HEADER, " Instrument ID ,TIME, Reading\n")),
        arguments("padding", CLEAN.replace(",", "\u00a0, ")),
        arguments("all quoted", CLEAN.replaceAll("[^,\n]+", "\"$0\"")),
        arguments("notes", CLEAN.replace("\n", ",\"a \"\"b\"\",\nc\"\n").replace("5,\"a", "5,\"x")),
        arguments("inch signs", CLEAN.replace("\n", ",3\" pipe\n")),
        arguments("ids as formulas", CLEAN.replace("007", "=\"007\"")),
        arguments("Unicode minus", CLEAN.replace("-1234", "\u22121234")));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("savedForms")
  void aSavedFormGivesTheCleanRows(String name, String text) {
    assertThat(Tables.rows(table(text, ""), RECORDS)).isEqualTo(CLEAN_ROWS);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "windows-1252"})
  void anEncodingIsFoundWithOrWithoutItsMark(String encoding) throws IOException {
    List<String> marks =
        encoding.startsWith("w")
            ? List.of("")
            : encoding.contains("32") ? List.of("\ufeff") : List.of("", "\ufeff");
    for (String mark : marks) {
      Files.writeString(folder.resolve("a.csv"), mark + CLEAN, Charset.forName(encoding));
      assertThat(Tables.rows(Tables.open(folder, "a.csv"), RECORDS)).isEqualTo(CLEAN_ROWS);
    }
  }

  @Test
  void anotherCodePageIsAskedForAndThenRead() throws IOException {
    Files.writeString(folder.resolve("a.csv"), CLEAN, Charset.forName("IBM850"));
    assertThatThrownBy(() -> Tables.rows(Tables.open(folder, "a.csv"), RECORDS))
        .hasMessageContainingAll("a.csv, line 3", "'encoding'");
    assertThat(Tables.rows(Tables.open(folder, "{path: a.csv, encoding: cp850}"), RECORDS))
        .isEqualTo(CLEAN_ROWS);
  }

  @Test
  void aZippedFileIsRead() throws IOException {
    try (OutputStream out =
        new GZIPOutputStream(Files.newOutputStream(folder.resolve("a.csv.gz")))) {
      out.write(("\ufeff" + CLEAN).getBytes(UTF_8));
    }
    assertThat(Tables.bothWays(Tables.open(folder, "a.csv.gz"), RECORDS)).isEqualTo(CLEAN_ROWS);
  }

  @ParameterizedTest
  @ValueSource(strings = {"01/02/2020", "01.02.2020", "1-2-2020"})
  void dayAndMonthAreNeverGuessed(String date) {
    String text = HEADER + "A," + date + ",1\n";
    assertThatThrownBy(() -> table(text, "").check(RECORDS))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("a.csv", "'time'", date, "date_order");
    assertThat(Tables.rows(table(text, "date_order: dmy"), RECORDS))
        .containsExactly("A|2020-02-01T00:00:00Z|1.0");
    assertThat(Tables.rows(table(text, "date_order: mdy"), RECORDS))
        .containsExactly("A|2020-01-02T00:00:00Z|1.0");
  }

  @Test
  void theDateThatSettlesTheOrderMayComeLate() {
    InputTable table = table(HEADER + "A,01/02/2020,1\n".repeat(5000) + "A,13/02/2020,1\n", "");
    assertThat(Tables.shown(table.collect(RECORDS, 6000), RECORDS))
        .startsWith("A|2020-02-01T00:00:00Z|1.0");
  }

  @Test
  void oneFileDoesNotSettleAnother() {
    Harness.write(folder.resolve("in/a.csv"), HEADER + "A,25/02/2020,1\n");
    Harness.write(folder.resolve("in/b.csv"), HEADER + "A,01/02/2020,1\n");
    assertThatThrownBy(() -> Tables.open(folder, "in").check(RECORDS))
        .hasMessageContainingAll("b.csv", "date_order");
  }

  @Test
  void aMarkThatMaySeparateThousandsIsNeverGuessed() {
    String text = "instrument_id;time;reading\nA;2020-01-01;1.234\n";
    assertThatThrownBy(() -> table(text, "").check(RECORDS))
        .hasMessageContainingAll("a.csv", "1.234 or 1234", "decimal: point");
    assertThatThrownBy(() -> table(text + "A;2020-01-01;1,5\n", "").check(RECORDS))
        .hasMessageContaining("decimal: point");
    assertThat(Tables.rows(table(text, "decimal: point"), RECORDS).get(0)).endsWith("|1.234");
    assertThat(Tables.rows(table(text, "decimal: comma"), RECORDS).get(0)).endsWith("|1234.0");
    assertThat(Tables.rows(table(text + "B;2020-01-01;0.5\n", ""), RECORDS).get(0))
        .endsWith("|1.234");
  }

  @Test
  void aBadValueSpoilsOnlyItsRowAndSaysWhere() {
    InputTable table =
        table(
            HEADER
                + "A,2020-01-01,overload\nB,soon,1\nC,2020-01-01,NaN\nD,2020-01-01,1,5\n"
                + "1.23457E+11,2020-01-01,1\nF,2020-02-30,1\nG,2020-01-01,NA\n",
            "");
    assertThat(Tables.bothWays(table, RECORDS))
        .map(row -> row.substring(row.lastIndexOf('|') + 1))
        .containsExactly(
            "bad_number", "bad_time", "not_finite", "malformed_row", "bad_time", "null", "bad_id");
    List<Row> rows = table.collect(RECORDS, 10);
    assertThat(rows.get(0).getString(4)).contains("a.csv, line 2, column 'reading': 'overload'");
    assertThat(rows.get(3).getString(5))
        .isEqualTo(
            "{\"instrument_id\":\"D\",\"time\":\"2020-01-01\",\"reading\":\"1\",\"column 4\":\"5\"}");
  }

  @ParameterizedTest
  @ValueSource(strings = {"A,2020-0", "\"A,2020-01-01,1\n", "A,2020-01-01,1\0\0\0\0"})
  void aHalfWrittenFileIsNamed(String end) {
    assertThatThrownBy(() -> Tables.rows(table(CLEAN + end, ""), RECORDS))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("a.csv, line 4", "half-written");
  }

  @Test
  void booleansListsAndLenientNumbersAreRead() {
    List<ColumnRequest> requests =
        List.of(
            ColumnRequest.optional("adjusted", ColumnKind.BOOLEAN),
            ColumnRequest.optional("readings", ColumnKind.NUMBERS),
            ColumnRequest.optional("ambient", ColumnKind.NUMBER).lenient());
    String text = "adjusted,readings,ambient\nYes,\"[1.5, 2]\",warm\n0,3;4,20\nperhaps,,\n,5 6,\n";
    assertThat(Tables.rows(table(text, ""), requests))
        .containsExactly(
            "false|[3.0, 4.0]|20.0",
            "null|[5.0, 6.0]|null",
            "null|null|null|bad_boolean",
            "true|[1.5, 2.0]|NaN");
  }

  @Test
  void aStatedHeaderRowAndDelimiterHold() {
    String text = "id time reading u k\n" + CLEAN.replace(',', ' ');
    assertThat(Tables.rows(table(text, "header_row: 2, delimiter: ' '"), RECORDS))
        .isEqualTo(CLEAN_ROWS);
  }

  @Test
  void aLargeFileWithQuotedLineBreaksIsReadInParallel() throws IOException {
    int count = 40_000;
    // Nearly every line is inside quotes, and looks like a record.
    String note = "\"" + "X,2020-01-01,-1,y\n".repeat(25) + "\"";
    try (Writer out = Files.newBufferedWriter(folder.resolve("a.csv"))) {
      out.write("instrument_id,time,reading,note\n");
      for (int i = 1; i <= count; i++) {
        out.write("A,2020-01-01," + (i == count ? "x" : i) + "," + note + "\n");
      }
    }
    Dataset<Row> rows = Tables.open(folder, "a.csv").read(RECORDS);
    assertThat(rows.javaRDD().getNumPartitions()).isGreaterThan(1);
    Row totals = rows.selectExpr("count(*)", "sum(reading)", "max(_message)").first();
    assertThat(totals.getLong(0)).isEqualTo(count);
    assertThat(totals.getDouble(1)).isEqualTo(count * (count - 1.0) / 2);
    assertThat(totals.getString(2)).contains("line " + (2 + 26 * (count - 1)) + ",");
  }

  @Test
  void anAddressOrAVersionInAnotherColumnSettlesNothing() {
    String header = "instrument_id,time,reading,note\n";
    assertThat(Tables.rows(table(header + "A,2020-01-01,20.012,192.168.100.200\n", ""), RECORDS))
        .containsExactly("A|2020-01-01T00:00:00Z|20.012");
    assertThatThrownBy(() -> table(header + "A,01.02.2020,1,1.13.20\n", "").check(RECORDS))
        .hasMessageContaining("date_order");
  }

  @Test
  void aLateDateThatBeliesTheOrderStopsTheJob() {
    String text =
        HEADER + "A,13/02/2020,1\n" + "A,01/02/2020,1\n".repeat(1500) + "A,02/13/2020,1\n";
    assertThatThrownBy(() -> table(text, "").collect(RECORDS, 2000))
        .hasMessageContainingAll("line 1503", "date_order");
  }

  @Test
  void aDecimalCommaBeforeAnEmptyLastCellIsNotReadAsAWholeNumber() {
    String text =
        "instrument_id,time,reading,note\nA,2020-01-01,1.5,\nB,2020-01-01,1,5,\nC,2020-01-01,2.5,,\nD,2020-01-01,3,\n";
    assertThat(Tables.rows(table(text, ""), RECORDS))
        .map(row -> row.substring(row.lastIndexOf('|') + 1))
        .containsExactly("1.5", "malformed_row", "2.5", "3.0");
    assertThat(Tables.rows(table("instrument_id,time,reading,n\nA,2020-01-01,1,5,\n", ""), RECORDS))
        .containsExactly("A|2020-01-01T00:00:00Z|1.0");
  }

  @Test
  void aWordForNullEmptiesAnOptionalIdButNoRequiredOne() {
    List<ColumnRequest> requests =
        List.of(
            ColumnRequest.required("instrument_id", ColumnKind.TEXT),
            ColumnRequest.optional("visit_id", ColumnKind.TEXT),
            ColumnRequest.optional("standard_id", ColumnKind.TEXT));
    assertThat(
            Tables.rows(
                table("instrument_id,visit_id,standard_id\nNA,NA,NA\nNULL,NULL,NULL\n", ""),
                requests))
        .containsExactly("NA|null|NA", "NULL|null|null");
  }

  @Test
  void textInAColumnOfArithmeticSpoilsItsRow() {
    String text = "instrument_id,time,mV\nA,2020-01-01,5\nB,2020-01-01,high\n";
    assertThat(Tables.rows(table(text, "columns: {reading: mV / 1000}"), RECORDS))
        .containsExactly(
            "A|2020-01-01T00:00:00Z|0.005", "B|2020-01-01T00:00:00Z|null|malformed_row");
  }

  @Test
  void joinedExportsMustHaveOneHeader() {
    assertThat(Tables.rows(table(CLEAN + HEADER, ""), RECORDS)).isEqualTo(CLEAN_ROWS);
    assertThatThrownBy(
            () -> Tables.rows(table(CLEAN + "Reading,time,instrument_id\n", ""), RECORDS))
        .hasMessageContaining("line 4: a second header");
  }

  @Test
  void aStrayQuoteHidesNoRows() {
    String text =
        "instrument_id,time,reading,note\nA,2020-01-01,1,\"big\nA,2020-01-02,1,\nA,2020-01-03,1,3\" pipe\n";
    assertThatThrownBy(() -> Tables.rows(table(text, ""), RECORDS))
        .hasMessageContainingAll("a.csv, line 2", "line 4", "stray quote");
  }

  private InputTable table(String text, String settings) {
    Harness.write(folder.resolve("a.csv"), text);
    return Tables.open(folder, "{path: a.csv, " + settings + "}");
  }
}
