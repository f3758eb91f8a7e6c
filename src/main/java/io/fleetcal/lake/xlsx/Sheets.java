package io.fleetcal.lake.xlsx;

import io.fleetcal.config.TableSpec;
import io.fleetcal.lake.file.FormatException;
import io.fleetcal.lake.file.InputFile;
import io.fleetcal.lake.file.Preamble;
import io.fleetcal.lake.file.TextRow;
import io.fleetcal.lake.text.Characters;
import io.fleetcal.lake.text.NumberStyle;
import io.fleetcal.lake.xlsx.SheetRows.SheetRow;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import org.apache.hadoop.conf.Configuration;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.Sheet;
import org.dhatim.fastexcel.reader.SheetVisibility;

/** Chooses the sheets of a workbook that make a table. */
public final class Sheets {
  /** A sheet and its first rows. */
  private record Preview(Sheet sheet, Archive.Survey survey, List<SheetRow> rows) {
    /** As against a cover or a page of notes, which has one row, or one column of text. */
    boolean hasData() {
      List<TextRow> texts = rows.stream().map(row -> row.text(row.cells().size())).toList();
      return texts.size() > 1
          && (texts.stream()
                      .filter(
                          row -> row.cells().stream().filter(cell -> !cell.isEmpty()).count() > 1)
                      .count()
                  > 1
              || texts.stream()
                  .skip(1)
                  .anyMatch(row -> row.cells().stream().anyMatch(NumberStyle::isNumber)));
    }

    SheetFormat format(TableSpec spec) throws FormatException {
      return new SheetFormat(sheet.getName(), sheet.getIndex(), survey, rows, spec);
    }
  }

  private Sheets() {}

  /** The sheet that the table names, or all that have data, or the only one that has. */
  public static List<SheetFormat> of(InputFile file, TableSpec spec, Configuration hadoop)
      throws IOException {
    String asked = spec.layout().sheet();
    List<Preview> previews = new ArrayList<>();
    try (Archive archive = Archive.of(file, hadoop)) {
      archive.measure();
      try (ReadableWorkbook workbook = archive.open()) {
        List<Sheet> sheets = workbook.getSheets().toList();
        if (asked != null && !asked.equals(TableSpec.Layout.ALL_SHEETS)) {
          return List.of(preview(archive, workbook, named(sheets, asked), spec).format(spec));
        }
        for (Sheet sheet : sheets) {
          if (sheet.getVisibility() == SheetVisibility.VISIBLE) {
            previews.add(preview(archive, workbook, sheet, spec));
          }
        }
      }
    }
    previews.removeIf(preview -> preview.rows().isEmpty());
    if (previews.stream().anyMatch(Preview::hasData)) {
      previews.removeIf(preview -> !preview.hasData());
    }
    if (previews.isEmpty()) {
      throw new FormatException(
          "all its sheets are empty or hidden. Name one with 'sheet', or move the file out of the table.");
    }
    if (asked == null && previews.size() > 1) {
      throw new FormatException(
          "several sheets have data: %s. Name one with 'sheet' on the table, or read all with 'sheet: \"*\"'."
              .formatted(listed(previews.stream().map(Preview::sheet).toList())));
    }
    List<SheetFormat> formats = new ArrayList<>();
    for (Preview preview : previews) {
      formats.add(preview.format(spec));
    }
    return formats;
  }

  /** Spreadsheets allow no two names that differ only in case. */
  private static Sheet named(List<Sheet> sheets, String name) throws FormatException {
    return sheets.stream()
        .filter(sheet -> sheet.getName().equals(name))
        .findFirst()
        .or(
            () ->
                sheets.stream()
                    .filter(
                        sheet ->
                            Characters.trimmed(sheet.getName())
                                .equalsIgnoreCase(Characters.trimmed(name)))
                    .findFirst())
        .orElseThrow(
            () ->
                new FormatException(
                    "it has no sheet '%s', but %s. Correct 'sheet' on the table."
                        .formatted(name, listed(sheets))));
  }

  private static Preview preview(
      Archive archive, ReadableWorkbook workbook, Sheet sheet, TableSpec spec) throws IOException {
    Archive.Survey survey = archive.survey(sheet.getId());
    int limit = Preamble.SEARCHED_ROWS + Objects.requireNonNullElse(spec.text().headerRow(), 0);
    List<SheetRow> first = new ArrayList<>();
    try (ReadableWorkbook mended = survey.hasIsoDates() ? archive.openMended() : null;
        SheetRows rows =
            new SheetRows(mended == null ? workbook : mended, sheet.getIndex(), survey)) {
      for (SheetRow row = rows.next(); row != null && first.size() < limit; row = rows.next()) {
        first.add(row);
      }
    }
    return new Preview(sheet, survey, first);
  }

  private static String listed(List<Sheet> sheets) {
    return sheets.stream()
        .map(sheet -> "'" + sheet.getName() + "'")
        .collect(Collectors.joining(", "));
  }
}
