package io.fleetcal.report;

import static io.fleetcal.report.data.Fields.count;
import static io.fleetcal.report.data.Fields.number;
import static io.fleetcal.report.data.Fields.text;
import static io.fleetcal.report.data.Figures.rounded;
import static org.apache.spark.sql.functions.col;

import io.fleetcal.numeric.Rounding;
import io.fleetcal.report.data.Fields;
import io.fleetcal.report.data.FinishedRun;
import io.fleetcal.report.data.Selection;
import io.fleetcal.report.html.Html;
import io.fleetcal.report.html.HtmlTable;
import io.fleetcal.report.html.Matrix;
import io.fleetcal.report.html.Parts;
import io.fleetcal.report.show.Show;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/** The report of {@code correct}. */
final class CorrectionPage {
  private static final int MAPPED = 14;

  private CorrectionPage() {}

  static Html body(FinishedRun run, Selection selection) {
    Dataset<Row> corrected = run.table("corrected");
    Row counts =
        corrected
            .selectExpr("count(*) as n", "count(distinct instrument_id) as instruments")
            .first();
    List<Row> reasons = Parts.reasons(run.table("rejects"));
    List<Row> rows =
        selection
            .filter(corrected, "corrected")
            .orderBy(Show.numerically("id"), col("id"))
            .takeAsList(4 * Parts.LISTED);
    String interval = "#" + Parts.level(run.coverage()) + " interval";
    HtmlTable table =
        new HtmlTable(
            "Reading",
            "Instrument",
            "Time",
            "Method",
            "#Corrected",
            "#u",
            "#Random",
            "#Systematic",
            interval);
    for (Row row : rows) {
      table.row(
          text(row, "id"),
          text(row, "instrument_id"),
          run.minute(Fields.instant(row.getAs("time"))),
          EvaluationCard.methodName(row),
          rounded(row, "estimate"),
          Rounding.u(number(row, "u")),
          Rounding.u(number(row, "u_random")),
          Rounding.u(number(row, "u_systematic")),
          Parts.interval(row, "low", "high"));
    }
    return Html.group(
        Html.of(
            "div.tiles",
            Parts.tile(count(counts, "n"), "corrected reading(s)", ""),
            Parts.tile(count(counts, "instruments"), "instrument(s)", ""),
            Parts.tile(Parts.total(reasons), "rejected row(s)", "warn")),
        Parts.rejects(reasons),
        Html.of("h2", "Corrected values"),
        Html.of(
            "p.lead",
            "Averaging readings of one instrument lowers the random part of u, but not the systematic part."),
        table.html(count(counts, "n"), "corrected"),
        cautions(corrected),
        correlations(
            run, rows.stream().limit(MAPPED).map(row -> text(row, "id")).distinct().toList()));
  }

  private static Html cautions(Dataset<Row> corrected) {
    if (!List.of(corrected.columns()).contains("message")) {
      return Html.group();
    }
    return Html.group(
        corrected
            .where("message is not null")
            .groupBy("message")
            .agg(functions.count("*").as("n"), functions.min("id").as("id"))
            .orderBy(col("n").desc(), col("message"))
            .takeAsList(Parts.LISTED)
            .stream()
            .map(
                row ->
                    Html.of(
                        "p.warning",
                        "For %s, such as %s, %s."
                            .formatted(
                                Rounding.count(count(row, "n"), "reading"),
                                text(row, "id"),
                                text(row, "message"))))
            .toArray());
  }

  private static Html correlations(FinishedRun run, List<String> ids) {
    List<Row> pairs =
        run.table("correlations")
            .where(col("id_a").isin(ids.toArray()).and(col("id_b").isin(ids.toArray())))
            .takeAsList(MAPPED * MAPPED);
    if (pairs.isEmpty() || ids.size() < 2) {
      return Html.group();
    }
    Matrix matrix = new Matrix(ids);
    pairs.forEach(
        row -> matrix.put(text(row, "id_a"), text(row, "id_b"), number(row, "correlation")));
    return Html.group(
        Html.of("h2", "Correlations"),
        Html.of(
            "p.lead",
            "Between the first readings. A dash marks two of different groups, for which none is computed."),
        matrix.heatMap());
  }
}
