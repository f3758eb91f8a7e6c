package io.fleetcal.lake.input;

import static io.fleetcal.lake.input.Tables.RECORDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.fleetcal.Harness;
import io.fleetcal.InputException;
import io.fleetcal.lake.DuckDb;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.apache.parquet.example.data.simple.NanoTime;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Util;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.io.LocalOutputFile;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ParquetInputTest {
  @TempDir Path folder;

  @Test
  void filesOfOneFolderMayDifferInEveryType() throws IOException {
    record("a", "' a '", "timestamp_ns '2020-03-25 12:00:00.123456789'", "0.1::float");
    record(
        "b", "4294967295::uinteger", "timestamptz '2020-03-25 12:00:00+02'", "1.25::decimal(9,2)");
    record("c", "18446744073709551615::ubigint", "date '2020-03-25'", "1.25::decimal(30,10)");
    record("d", "7::double", "'25.03.2020 12:00'", "'1,5'");
    record("e", "200::utinyint", "timestamp_ms '2020-07-25 12:00:00'", "3::smallint");
    record(
        "f",
        "'0a0b0c0d-0000-4000-8000-000000000001'::uuid",
        "timestamp '2020-03-25 12:00'",
        "null");
    record("i", "'i' || chr(9) || chr(13) || chr(10)", "null", "5");
    record("g", "'g'::blob", "null", "4::bigint");
    int96("h", new NanoTime(2_458_934, 3_600_000_000_000L));
    assertThat(Tables.bothWays(Tables.open(folder, "in\ntimezone: Europe/Berlin"), RECORDS))
        .containsExactlyInAnyOrder(
            "a|2020-03-25T11:00:00.123456Z|0.1",
            "4294967295|2020-03-25T10:00:00Z|1.25",
            "18446744073709551615|2020-03-24T23:00:00Z|1.25",
            "7|2020-03-25T11:00:00Z|1.5",
            "200|2020-07-25T10:00:00Z|3.0",
            "0a0b0c0d-0000-4000-8000-000000000001|2020-03-25T11:00:00Z|null",
            "g|null|4.0",
            "i|null|5.0",
            "h|2020-03-25T01:00:00Z|null");
  }

  @Test
  void dictionariesAndEveryUsualCodecAreRead() throws IOException {
    Files.createDirectory(folder.resolve("in"));
    for (String options :
        List.of("compression zstd", "compression gzip", "compression lz4", "parquet_version v2")) {
      DuckDb.query(
          ("copy (select 'A' || n %% 3 as instrument_id, date '2020-01-01' + (n %% 2)::int as time,"
                  + " nullif(n %% 4, 0)::double as reading from range(100) t(n)) to '%s/in/%s.parquet' (%<s)")
              .formatted(folder, options));
    }
    assertThat(Tables.bothWays(Tables.open(folder, "in"), RECORDS))
        .hasSize(400)
        .filteredOn(row -> row.endsWith("-02T00:00:00Z|3.0"))
        .hasSize(100);
  }

  @Test
  void unusedExoticColumnsAreLeftAlone() throws IOException {
    write(
        "in/a.parquet",
        "'A' instrument_id, date '2020-01-01' as time, 1.5::double reading, interval 3 day span,"
            + " time '12:00' clock, map {'a': [1]} tags, {'x': timestamp_ns '2020-01-01'} nest");
    assertThat(Tables.bothWays(Tables.open(folder, "in"), RECORDS))
        .containsExactly("A|2020-01-01T00:00:00Z|1.5");
  }

  @Test
  void aBareDateEndsWithItsDayAndAListIsAnArray() throws IOException {
    write("in/a.parquet", "date '2020-03-29' valid_to, [1.5, 2]::float[] readings, true adjusted");
    InputTable table = Tables.open(folder, "in\ntimezone: Europe/Berlin");
    assertThat(
            Tables.bothWays(
                table,
                List.of(
                    ColumnRequest.required("valid_to", ColumnKind.END_TIME),
                    ColumnRequest.required("adjusted", ColumnKind.BOOLEAN))))
        .containsExactly("2020-03-29T21:59:59.999999Z|true");
    assertThat(Tables.rows(table, List.of(ColumnRequest.required("readings", ColumnKind.NUMBERS))))
        .containsExactly("[1.5, 2.0]");
  }

  @Test
  void partitionFoldersAreColumns() throws IOException {
    write(
        "in [1]/instrument_id=007/site=a%2Fb c/x.parquet", "date '2020-01-01' as time, 1 reading");
    write("in [1]/instrument_id=8/site=south/x.parquet", "date '2020-01-01' as time, 2 reading");
    Harness.write(
        folder.resolve("in [1]/instrument_id=9/site=a%2Fb c/x.csv"),
        "time,reading\n2020-01-01,3\n");
    Harness.write(folder.resolve("in [1]/_SUCCESS"), "");
    assertThat(Tables.bothWays(Tables.open(folder, "in [1]"), RECORDS))
        .containsExactly(
            "007|2020-01-01T00:00:00Z|1.0",
            "8|2020-01-01T00:00:00Z|2.0",
            "9|2020-01-01T00:00:00Z|3.0");
    assertThat(Tables.rows(Tables.open(folder, "{path: 'in [1]', where: site = 'a/b c'}"), RECORDS))
        .containsExactly("007|2020-01-01T00:00:00Z|1.0", "9|2020-01-01T00:00:00Z|3.0");
  }

  @Test
  void aNonFiniteNumberIsAProblemWithItsFileAndRow() throws IOException {
    record("a", "'A'", "date '2020-01-01'", "'inf'::double");
    record("b", "'B'", "date '2020-01-01'", "'nan'::double");
    InputTable table = Tables.open(folder, "in");
    assertThat(Tables.bothWays(table, RECORDS))
        .hasSize(2)
        .allMatch(row -> row.endsWith("|null|not_finite"));
    Row first = table.collect(RECORDS, 2).get(0);
    assertThat(first.getString(4)).contains("a.parquet, column 'reading': 'Infinity'");
    assertThat(first.getString(5)).contains("\"instrument_id\":\"A\"", "\"time\":\"2020-01-01\"");
  }

  @Test
  void namesThatDifferOnlyInCaseStayApart() throws IOException {
    MessageType schema =
        MessageTypeParser.parseMessageType("message m { required double t; required double T; }");
    try (var out =
        ExampleParquetWriter.builder(new LocalOutputFile(folder.resolve("_a.parquet")))
            .withType(schema)
            .build()) {
      out.write(new SimpleGroup(schema).append("t", 20.0).append("T", 293.0));
    }
    List<ColumnRequest> requests =
        List.of(
            ColumnRequest.required("T", ColumnKind.NUMBER),
            ColumnRequest.required("t", ColumnKind.NUMBER));
    assertThat(Tables.bothWays(Tables.open(folder, "_a.parquet"), requests))
        .containsExactly("293.0|20.0");
    assertThat(
            Tables.rows(Tables.open(folder, "{path: _a.parquet, columns: {t: T - t}}"), requests))
        .containsExactly("293.0|273.0");
  }

  @Test
  void aHalfWrittenFileIsNamed() throws IOException {
    Path file = record("a", "'A'", "date '2020-01-01'", "1");
    byte[] whole = Files.readAllBytes(file);
    for (int length : new int[] {0, 4, whole.length / 2, whole.length - 1}) {
      Files.write(file, Arrays.copyOf(whole, length));
      assertThatThrownBy(() -> Tables.open(folder, "in").check(RECORDS))
          .isInstanceOf(InputException.class)
          .hasMessageContainingAll("a.parquet cannot be read", "half-written");
    }
  }

  @Test
  void aFileThatIsCorruptInsideIsNamed() throws IOException {
    Path file = record("a b", "'A'", "date '2020-01-01'", "1");
    byte[] bytes = Files.readAllBytes(file);
    Arrays.fill(bytes, 4, 30, (byte) 0xff);
    Files.write(file, bytes);
    Throwable failure =
        catchThrowable(() -> Tables.open(folder, "in").read(RECORDS).collectAsList());
    assertThat(ReadFailure.behind(failure).orElseThrow())
        .hasMessageContaining(file + " cannot be read");
  }

  @Test
  void readingTonightsFileOpensNoOther() throws IOException {
    Harness.write(folder.resolve("in/a.parquet"), "this would fail if it were opened");
    record("b", "'B'", "date '2020-01-01'", "1");
    InputTable table = Tables.open(folder, "{path: in, columns: {reading: 2 * reading}}");
    InputTable tonight = table.only(table.files().subList(1, 2));
    assertThat(tonight.has("ambient")).isFalse();
    assertThat(Tables.rows(tonight, RECORDS)).containsExactly("B|2020-01-01T00:00:00Z|2.0");
    assertThat(table.only(List.of()).read(RECORDS).count()).isZero();
  }

  @Test
  void aDateStoredAsMidnightEndsWithItsDayToo() throws IOException {
    write("in/a.parquet", "timestamp_ns '2020-07-01 00:00:00' valid_to");
    write("in/b.parquet", "timestamp '2020-07-03 12:00:00' valid_to");
    assertThat(
            Tables.bothWays(
                Tables.open(folder, "in\ntimezone: Europe/Berlin"),
                List.of(ColumnRequest.required("valid_to", ColumnKind.END_TIME))))
        .containsExactly("2020-07-01T21:59:59.999999Z", "2020-07-03T10:00:00Z");
  }

  @Test
  void aPastedIdLosesItsBlanks() throws IOException {
    write(
        "in/a.parquet", "unnest(['A' || chr(160), chr(160) || 'A ', ' A', chr(196), chr(160)]) id");
    assertThat(
            Tables.bothWays(
                Tables.open(folder, "in"), List.of(ColumnRequest.required("id", ColumnKind.TEXT))))
        .containsExactly("A", "A", "A", "null", "\u00c4");
  }

  @Test
  void aFileWithoutColumnsHasNoRows() throws IOException {
    write("in/a.parquet", "'A' instrument_id, date '2020-01-01' as time, 1 reading");
    // By hand, since Parquet's own writer refuses what pandas writes.
    ByteArrayOutputStream footer = new ByteArrayOutputStream();
    Util.writeFileMetaData(
        new FileMetaData(
            2,
            List.of(new SchemaElement("schema").setNum_children(0)),
            0,
            List.of(new RowGroup(List.of(), 0, 0))),
        footer);
    byte[] magic = "PAR1".getBytes(StandardCharsets.US_ASCII);
    Files.write(
        folder.resolve("in/b.parquet"),
        ByteBuffer.allocate(footer.size() + 12)
            .order(ByteOrder.LITTLE_ENDIAN)
            .put(magic)
            .put(footer.toByteArray())
            .putInt(footer.size())
            .put(magic)
            .array());
    assertThat(Tables.bothWays(Tables.open(folder, "in"), RECORDS))
        .containsExactly("A|2020-01-01T00:00:00Z|1.0");
  }

  @Test
  void aCodecThatSparkLacksIsNotCalledCorruption() {
    assertThat(
            ReadFailure.of(
                "a.parquet",
                new ClassNotFoundException("org.apache.hadoop.io.compress.BrotliCodec")))
        .hasMessageContainingAll("a.parquet is compressed with Brotli", "zstd");
  }

  @Test
  void theBytesOfA128BitIntegerAreNoId() {
    assertThatThrownBy(() -> ValueReader.refuseGarbledId("\7" + "\0".repeat(15)))
        .hasMessageContaining("Store ids as text");
  }

  private Path record(String name, String id, String time, String reading) throws IOException {
    return write(
        "in/" + name + ".parquet",
        "%s as instrument_id, %s as time, %s as reading".formatted(id, time, reading));
  }

  private Path write(String name, String columns) throws IOException {
    Path file = folder.resolve(name);
    Files.createDirectories(file.getParent());
    DuckDb.query("copy (select %s) to '%s' (format parquet)".formatted(columns, file));
    return file;
  }

  /** As older versions of Spark write times, and as pandas writes a column of nulls. */
  private void int96(String id, NanoTime time) throws IOException {
    MessageType schema =
        MessageTypeParser.parseMessageType(
            "message m { required binary instrument_id (STRING); required int96 time; optional int32 reading (UNKNOWN); }");
    Path file = folder.resolve("in/" + id + ".parquet");
    try (var out =
        ExampleParquetWriter.builder(new LocalOutputFile(file)).withType(schema).build()) {
      out.write(new SimpleGroup(schema).append("instrument_id", id).append("time", time));
    }
  }
}
