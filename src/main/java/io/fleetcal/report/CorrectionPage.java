package io.fleetcal.report;

import static io.fleetcal.report.data.Fields.count;
import static io.fleetcal.report.data.Fields.number;
import static io.fleetcal.report.data.Fields.text;
import static io.fleetcal.report.data.Figures.rounded;
import static org.apache.spark.sql.functions.col;

import io.fleetcal.numeric.Rounding;
import io.fleetcal.report.data.Fields;
import io.fleetcal.report.data.Figures;
import io.fleetcal.report.data.FinishedRun;
import io.fleetcal.report.data.Selection;
import io.fleetcal.report.html.Html;
import io.fleetcal.report.html.HtmlTable;
import io.fleetcal.report.html.Matrix;
import io.fleetcal.report.html.PageParts;
import io.fleetcal.report.show.Show;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/** The report of {@code correct}. */
final class CorrectionPage {

  private CorrectionPage() {}

  static Html body(FinishedRun run, Selection selection) {
    Dataset<Row> corrected = run.table("corrected");
    Row counts =
        corrected
            .selectExpr("count(*) as n", "count(distinct instrument_id) as instruments")
            .first();
    List<Row> reasons = PageParts.reasons(run.table("rejects"));
    List<Row> rows =
        selection
            .filter(corrected, "corrected")
            .orderBy(Show.numerically("id"), col("id"))
            .takeAsList(4 * PageParts.LISTED);
    String interval = "#" + PageParts.level(run.coverage()) + " interval";
    HtmlTable table =
        new HtmlTable(
            "Reading",
            "Instrument",
            "Time",
            "Method",
            "#Corrected",
            "#u",
            "#u if no shock",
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
          Figures.steadyU(row),
          Rounding.u(number(row, "u_random")),
          Rounding.u(number(row, "u_systematic")),
          PageParts.interval(row, "low", "high"));
    }
    return Html.group(
        Html.of(
            "div.tiles",
            PageParts.tile(count(counts, "n"), "corrected reading(s)", ""),
            PageParts.tile(count(counts, "instruments"), "instrument(s)", ""),
            PageParts.tile(PageParts.total(reasons), "rejected row(s)", "warn")),
        PageParts.rejects(reasons),
        Html.of("h2", "Corrected values"),
        Html.of(
            "p.lead",
            "Averaging readings of one instrument lowers the random part of u, but not the systematic part."),
        table.html(count(counts, "n"), "corrected"),
        cautions(corrected),
        correlations(
            run,
            rows.stream()
                .limit(Matrix.MOST_DRAWN)
                .map(row -> text(row, "id"))
                .distinct()
                .toList()));
  }

  private static Html cautions(Dataset<Row> corrected) {
    if (!List.of(corrected.columns()).contains("message")) {
      return Html.group();
    }
    return Html.group(
        corrected
            .where("message is not null")

            // Messages that differ only in their figures are of one kind.
            .groupBy(functions.regexp_replace(col("message"), "[-0-9.]+", ""))
            .agg(
                functions.count("*").as("n"),
                functions.expr("min(struct(id, message))").as("first"))
            .select("n", "first.*")
            .orderBy(col("n").desc(), col("message"))
            .takeAsList(PageParts.LISTED)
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
            .where(Selection.bothIn("id", ids))
            .takeAsList(Matrix.MOST_DRAWN * Matrix.MOST_DRAWN);
    if (pairs.isEmpty() || ids.size() < 2) {
      return Html.group();
    }

    return Html.group(
        Html.of("h2", "Correlations"),
        Html.of(
            "p.lead",
            "Between the first readings. A dash marks two of different groups, for which none is computed."),
        Matrix.of(ids, pairs, "id").heatMap());
  }
}
