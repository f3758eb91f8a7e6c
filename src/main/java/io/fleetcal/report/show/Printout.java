package io.fleetcal.report.show;

import static io.fleetcal.report.data.Fields.number;

import io.fleetcal.job.TextTable;
import io.fleetcal.numeric.Rounding;
import io.fleetcal.report.data.Figures;
import io.fleetcal.report.html.Html;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.spark.sql.Row;

/** Rows printed for people: each value rounded to two digits of its u, empty columns left out. */
final class Printout {
  /** What only a program would read. */
  private static final List<String> HIDDEN =
      List.of("row", "quantities", "estimates", "uncertainties");

  /** Columns that are shown beside another, and only if they read differently in some row. */
  private static final Map<String, String> BESIDE =
      Map.of("u_steady", "u", "p_conform_lowest", "p_conform");

  /** Columns that are 0 throughout where the model has no shocks or blunders. */
  private static final List<String> MISHAPS = List.of("p_shock", "p_blunder");

  private Printout() {}

  static TextTable of(List<String> columns, List<Row> rows, Function<Instant, String> times) {
    List<String> shown = new ArrayList<>(columns);
    shown.removeAll(HIDDEN);
    if (!rows.isEmpty()) {
      shown.removeIf(
          column ->
              rows.stream()
                  .allMatch(
                      row ->
                          row.getAs(column) == null
                              || (MISHAPS.contains(column) && number(row, column) == 0)));
    }
    BESIDE.forEach(
        (column, other) -> {
          if (shown.contains(other)
              && shown.remove(column)
              && rows.stream()
                  .anyMatch(
                      row ->
                          row.getAs(column) != null
                              && !cell(row, column, columns, times)
                                  .equals(cell(row, other, columns, times)))) {
            shown.add(shown.indexOf(other) + 1, column);
          }
        });
    TextTable table = new TextTable(shown);
    for (Row row : rows) {
      table.row(shown.stream().map(column -> cell(row, column, columns, times)).toList());
    }
    return table;
  }

  private static String cell(
      Row row, String column, List<String> columns, Function<Instant, String> times) {
    Object value = Export.cell(row, row.fieldIndex(column));
    if (value instanceof Instant time) {
      return times.apply(time);
    }
    if (!(value instanceof Double x)) {
      return value == null ? "" : Html.shorten(value.toString(), 400);
    }
    return switch (column) {
      case "estimate", "low", "high", "symmetric_low", "symmetric_high" ->
          columns.contains("u")
              ? Figures.rounded(row, column)
              : Rounding.value(x, number(row, "high") - number(row, "low"));
      case "estimate_before" -> Rounding.value(x, number(row, "u_before"));
      case "u",
          "u_steady",
          "u_before",
          "u_after",
          "u_random",
          "u_systematic",
          "certified_u",
          "contribution",
          "mc_error" ->
          Rounding.u(x);
      case "p_conform", "p_conform_before", "p_conform_lowest" -> Rounding.probability(x);
      case "p_shock", "p_blunder" -> x == 0 ? Rounding.percent(x) : Rounding.probability(x);
      case "share", "covered", "covered_before" -> Rounding.percent(x);
      case "correlation", "ratio" -> Rounding.fixed(x, 3);
      case "k", "chi2", "log_evidence", "information_bits" -> Rounding.fixed(x, 2);
      case "p_value", "p_shift" -> Rounding.significant(x, 2);
      default -> Rounding.significant(x, 4);
    };
  }
}
