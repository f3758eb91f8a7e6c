package io.fleetcal.job.init;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.lake.file.Excerpt;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Sheets as laboratories head them. In these texts a semicolon ends a cell, and a bar a row. */
class RecordsDraftTest {
  private static RecordsDraft draft(String sheet, String... assignments) {
    List<String[]> rows = Stream.of(sheet.split("\\|")).map(row -> row.split(";", -1)).toList();
    List<SampledColumn> columns =
        IntStream.range(0, rows.get(0).length)
            .mapToObj(
                i ->
                    new SampledColumn(
                        rows.get(0)[i], rows.stream().skip(1).map(row -> row[i]).toList()))
            .toList();
    return new RecordsDraft(
        columns,
        List.of(assignments),
        new StatedKeys(List.of(), path -> path),
        RecordsDraft.TableOfStandards.NONE);
  }

  /** Each key of the job as {@code key: value}, and each entry of {@code each} in its braces. */
  private static List<String> keys(String sheet, String... assignments) {
    RecordsDraft draft = draft(sheet, assignments);
    Stream<JobEntry> entries = Stream.of(draft.columns(), draft.settings()).flatMap(List::stream);
    return Stream.concat(
            entries.map(entry -> entry.key() + ": " + entry.value()),
            draft.each().stream().map(JobEntry::inBraces))
        .toList();
  }

  /** The headings of an id, a date, a reference and a reading. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "instrument_id;time;reference;reading",
        "Asset No;Cal Date;Nominal;As Found",
        "S/N;Date of Calibration;Set Point;Actual",
        "SerialNumber;CalDate;RefValue;UUT Reading",
        "Gauge ID;Date;Standard Reading;Instrument Reading",
        "Tag;Timestamp;Actual;Indicated",
        "Equipment;Day;Applied (bar);Measured (bar)",
        "Seriennummer;Kalibrierdatum;Sollwert;Istwert",
        "Prüfmittel-Nr.;Prüfdatum;Normal;Prüfling",
        "Pruefmittelnummer;Datum;Referenzwert;Anzeige",
        "N° de série;Date d'étalonnage;Consigne;Valeur mesurée",
        "Appareil;Date;Valeur étalon;Valeur lue",
        "W;X;Y;Z"
      })
  void theUsualHeadingsAreKnownAndContentsTellTheRest(String header) {
    String[] names = header.split(";", -1);
    assertThat(
            keys(
                header
                    + "|A;2020-03-14;0;0.01|A;2020-03-14;50;50.02|A;2021-03-14;0;0.03|A;2021-03-14;50;50.04|B;2021-03-15;0;0.05|B;2021-03-15;50;50.06"))
        .containsExactly(
            "instrument_id: " + JobEntry.yaml(names[0]),
            "time: " + JobEntry.yaml(names[1]),
            "reference: " + JobEntry.yaml(names[2]),
            "reading: " + JobEntry.yaml(names[3]),
            "decimal: point");
  }

  @Test
  void columnsThatOnlySoundRightAreLeftOut() {
    RecordsDraft draft =
        draft(
            "ID;Serial;Standard Serial;Due Date;Date;Ref Temp;Set Point;Reference;Reading;Error;Std Dev;Result;Technician"
                + "|1;A;S1;2021-03-14;2020-03-14;23.1;10;10.001;10.02;0.019;0.001;Pass;Ann|2;A;S1;2021-03-14;2020-03-14;23.2;90;90.002;90.05;0.048;0.001;Pass;Ann");
    assertThat(JobEntry.inBraces(draft.columns()))
        .isEqualTo(
            "{instrument_id: Serial, time: Date, reference: Reference, reading: Reading, point: Set Point}");
    assertThat(draft.missing())
        .singleElement()
        .asString()
        .contains("standards' uncertainties", "'Standard Serial'");
  }

  @Test
  void wideSheetsGiveARecordForEachReading() {
    assertThat(
            keys(
                "Serial;Date;Found -1 bar;Found 2,5 bar;Left 2,5 bar|A;2020-03-14;-1.01;2.52;|B;2020-03-14;-0.99;2.58;2.50"))
        .contains(
            "{reference: -1, reading: Found -1 bar, adjusted: false}",
            "{reference: 2.5, reading: \"Left 2,5 bar\", adjusted: true}");
    assertThat(keys("Serial;Date;0 °C;100 °C|A;2020-03-14;0.01;100.02"))
        .contains("{reference: 100, reading: 100 °C}");
    assertThat(
            keys("Serial;Date;Nominal 1;Reading 1;Nominal 2;Reading 2|A;2020-03-14;1;1.01;2;2.02"))
        .contains(
            "{reference: Nominal 1, reading: Reading 1}",
            "{reference: Nominal 2, reading: Reading 2}");
    assertThat(keys("Serial;Date;Nominal;Reading 1;Reading 2|A;2020-03-14;50;50.01;50.02"))
        .contains("reference: Nominal", "{reading: Reading 2}");
    assertThat(keys("Serial;Date;Nominal;As Found;As Left|A;2020-03-14;50;50.01;"))
        .contains("reference: Nominal", "{reading: As Left, adjusted: true}");
    assertThat(keys("Serial;Date;Nominal;Found;Left;Adjusted|A;2020-03-14;50;50.01;50.01;no"))
        .anyMatch(key -> key.matches(".*case when .*Adjusted.* then `Left` end.*"));
    assertThat(keys("Serial;Date;Error at 0 V;Error at 10 V|A;2020-03-14;0.01;0.02"))
        .contains("{reference: 10, reading: \"(10) + `Error at 10 V`\"}");
  }

  @Test
  void whatWouldBeMisreadAsItStandsIsConverted() {
    assertThat(keys("Serial;Date;Nominal (V);Error (mV)|A;2020-03-14;10;0.4"))
        .contains("reading: \"`Nominal (V)` + `Error (mV)` * 0.001\"");
    assertThat(keys("Serial;Date;Nominal (V);Reading (mV)|A;2020-03-14;10;10000.4"))
        .contains("reading: \"`Reading (mV)` * 0.001\"");
    assertThat(
            keys(
                "Serial;Model;Range;Date;Nominal;Reading|A;M;1 V;2020-03-14;1;1.01|A;M;10 V;2020-03-14;10;10.01"))
        .contains(
            "instrument_id: \"concat(`Serial`, ' ', `Range`)\"",
            "type: \"concat(`Model`, ' ', `Range`)\"");
    assertThat(
            keys(
                "Serial;Date;Type;Nominal;Reading|A;2020-03-14;As Found;1;1.08|A;2020-03-14;As Left;1;1.01"))
        .anyMatch(key -> key.startsWith("adjusted: "))
        .noneMatch(key -> key.startsWith("type"));
    assertThat(
            keys(
                "Serial;Date;Nominal;Reading|A;2020-03-14;1;1.01|;;2;2.01|B;2020-03-15;1;1.02|;;2;2.02"))
        .contains("fill_down: [Serial, Date]");
    assertThat(keys("Serial;Date;Nominal;Reading;U (k=3)|A;43904;1;1.01;0.03"))
        .contains("date_format: excel", "k: 3", "includes_standard: true");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "Tolerance|±0.5|tolerance",
        "Tol (mK)|5|",
        "Tolerance (%)|0.5|",
        "Tolerance|0.5 % FS|",
        "Tol%|0.5|",
        "Tol 1 year (mK)|5|",
        "Toleranz (K)|0.5|tolerance",
        "Tolerance (% of reading)|0.5|tolerance/100*abs(reference)",
        "Lower Limit;Upper Limit|49.5;50.5|[tolerance_low - reference, tolerance_high - reference]",
        "Tol min;Tol max|-0.2;0.5|[tolerance_low, tolerance_high]",
        "Tol min;Tol max|0.2;0.5|"
      })
  void aToleranceIsUsedOnlyIfItsMeaningIsPlain(
      String headings, String cells, @Nullable String expected) {
    RecordsDraft draft =
        draft(
            "Serial;Date;Nominal (°C);Reading (°C);" + headings + "|A;2020-03-14;50;50.1;" + cells);
    assertThat(draft.tolerance().tolerance().map(JobEntry::value))
        .isEqualTo(Optional.ofNullable(expected));
    if (expected == null) {
      assertThat(draft.tolerance().doubt()).contains("not used");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"% Error", "Error%", "Error (%FS)", "Rel. Error", "Error (uV/V)"})
  void aRelativeErrorIsNeverAddedToTheReference(String heading) {
    assertThatThrownBy(() -> draft("Serial;Date;Nominal (V);" + heading + "|A;2020-03-14;10;0.4"))
        .hasMessageContaining("is a relative error");
  }

  @Test
  void unitsCountInHeadingsThatHoldNumbersToo() {
    assertThat(keys("Serial;Date;Nominal (%RH);Error (%RH)|A;2020-03-14;50;0.4"))
        .anyMatch(key -> key.endsWith("+ `Error (%RH)`\""));
    assertThat(keys("Serial;Date;Error 0 bar (mbar);Error 10 bar (mbar)|A;2020-03-14;1;2"))
        .contains("{reference: 10, reading: \"(10) + `Error 10 bar (mbar)` * 0.001\"}");
    assertThat(keys("Serial;Date;Nominal (V);Error 1 (mV);Error 2 (mV)|A;2020-03-14;10;0.4;0.5"))
        .contains("{reading: \"`Nominal (V)` + `Error 2 (mV)` * 0.001\"}");
    assertThat(keys("Serial;Date;Found 100 mV;Found 1 V|A;2020-03-14;100.01;1.0002"))
        .contains(
            "{reference: 100, reading: Found 100 mV, unit: \"'mV'\"}",
            "{reference: 1, reading: Found 1 V, unit: \"'V'\"}");
    assertThatThrownBy(
            () ->
                draft("Serial;Date;Found 500 mbar (mA);Found 1 bar (mA)|A;2020-03-14;12.01;20.02"))
        .hasMessageContaining("several units");
    String sheet = "Serial;Date;Nominal;Reading;%s|A;2020-03-14;10;10.01;0.02";
    assertThat(keys(sheet.formatted("Uncertainty (95 %)"))).contains("k: 2");
    assertThat(draft(sheet.formatted("U95 (%)")).unread()).containsExactly("U95 (%)");
    assertThat(draft(sheet.formatted("U (%, k=2)")).unread()).containsExactly("U (%, k=2)");
  }

  @Test
  void theUncertaintyOfAStandardIsConvertedOrDoubted() {
    Excerpt excerpt =
        new Excerpt(
            "s.csv",
            "",
            Excerpt.Kind.TEXT,
            Map.of("Standard ID", List.of("S1"), "U (mK)", List.of("5")));
    StandardsDraft standards =
        StandardsDraft.of(
                Sheet.of("/lab/s.csv", excerpt),
                new JobLocation("/lab/job.yaml", new Configuration(false)))
            .orElseThrow();
    List<String> missing = new ArrayList<>();
    assertThat(JobEntry.inBraces(standards.inUnit("degC", missing::add).columns()))
        .contains("expanded: \"`U (mK)` * 0.001\"");
    assertThat(standards.inUnit("", missing::add)).isEqualTo(standards);
    assertThat(missing).singleElement().asString().contains("'U (mK)' is read as it stands");
  }

  @Test
  void pointsInAnotherUnitCountTowardsTheEquation() {
    DoubleFunction<CalibrationRecord> inVolts =
        reference ->
            new CalibrationRecord(
                0,
                10.01,
                reference,
                null,
                0.002,
                Double.NaN,
                Double.NaN,
                false,
                null,
                null,
                "V",
                null,
                false,
                new double[0],
                null,
                null);
    assertThat(
            Initialisation.inUnit(inVolts.apply(10), "mV")
                .map(row -> List.of(row.reference(), row.reading(), row.u())))
        .contains(List.of(10_000.0, 10_010.0, 2.0));
    assertThat(Initialisation.inUnit(inVolts.apply(500), "mV")).isEmpty();
  }

  @Test
  void onlyAWordForYesMarksAnAdjustment() {
    assertThat(
            Stream.of("yes - span", "x", "ja", "1.0", "ok", "ohne", "within limits")
                .filter(Pattern.compile(Vocabulary.YES).asPredicate()))
        .containsExactly("yes - span", "x", "ja", "1.0");
  }

  @Test
  void theDateOrderAndTheDecimalMarkAreStatedOrAskedFor() {
    assertThat(keys("Serial;Date;Reading|A;01/02/2020;1,250|A;01/13/2020;0,5"))
        .contains("date_order: mdy", "decimal: comma");
    assertThat(draft("Serial;Date;Reading|A;01.02.2020;1").settings())
        .singleElement()
        .extracting(JobEntry::why)
        .asString()
        .contains("assumed", "2020-02-01");
    assertThatThrownBy(() -> draft("Serial;Date;Reading|A;01/02/2020;1"))
        .hasMessageContainingAll("2020-02-01 or 2020-01-02", "--set records.date_order=dmy");
  }

  @Test
  void aColumnInDoubtIsListedAndCanBeSettled() {
    String sheet = "Serial;Date;Nominal;Measured;Indicated|A;2020-03-14;50;50.01;50.2";
    assertThatThrownBy(() -> draft(sheet))
        .hasMessageContainingAll(
            "'Measured' (50.01), 'Indicated' (50.2)", "--column \"reading=Measured\"");
    assertThat(keys(sheet, "reading=indicated"))
        .contains("reading: Indicated", "reference: Nominal");
    assertThat(keys(sheet, "reading=Measured", "reading=Indicated"))
        .contains("{reading: Measured}", "{reading: Indicated}");
    assertThatThrownBy(() -> draft(sheet, "reading=Shown"))
        .hasMessageContainingAll("no such column", "'Measured'");
    assertThatThrownBy(() -> draft(sheet, "raeding=Measured"))
        .hasMessageContaining("instrument_id, time, reading");
    assertThatThrownBy(
            () -> draft("Serial;Date;Standard;Reading|A;2020-03-14;S1;1|A;2020-03-14;S2;5"))
        .hasMessageContaining("--set standards=FILE");
    assertThatThrownBy(() -> draft("Date;Reading|2020-03-14;1"))
        .hasMessageContaining("instrument_id='NAME'");
    assertThatThrownBy(() -> draft("Serial;Asset;Date;Reading|A;1;2020-03-14;1|A;2;2020-03-14;1"))
        .hasMessageContaining("could be 'instrument_id'");
  }
}
