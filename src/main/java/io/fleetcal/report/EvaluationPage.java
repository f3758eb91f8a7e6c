package io.fleetcal.report;

import static io.fleetcal.report.Cells.count;
import static io.fleetcal.report.Cells.number;
import static io.fleetcal.report.Cells.rounded;
import static io.fleetcal.report.Cells.text;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;

import io.fleetcal.numeric.Rounding;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** The report of {@code evaluate}: one evaluation in full, or a table's with a few in full. */
final class EvaluationPage {
  private static final int IN_FULL = 3;
  private static final int RESULTS = 4 * Parts.LISTED;

  private EvaluationPage() {}

  static Html body(Results run, List<String> named) {
    Dataset<Row> evaluations = run.table("evaluations");
    if (!run.job().has("measurements")) {
      return new Evaluation(run, evaluations.first()).html();
    }
    Row counts =
        evaluations
            .selectExpr(
                "count(*) as n",
                "count_if(status = 'warning') as warned",
                "count_if(status = 'failed') as failed")
            .first();
    List<Row> reasons = Parts.reasons(run.table("rejects"));
    Html body =
        Html.group(
            Html.of(
                "div.tiles",
                Parts.tile(count(counts, "n"), "evaluations", ""),
                Parts.tile(count(counts, "failed"), "failed", "bad"),
                Parts.tile(count(counts, "warned"), "with a warning", "warn"),
                Parts.tile(Parts.total(reasons), "rejected rows", "warn")));
    long troubled = count(counts, "failed") + count(counts, "warned");
    if (troubled > 0 || !reasons.isEmpty()) {
      body.add(
          Html.of("h2", "Needs attention"), trouble(evaluations, troubled), Parts.rejects(reasons));
    }
    body.add(Html.of("h2", "Results"), results(run));
    for (Row evaluation : chosen(evaluations, named)) {
      body.add(
          Html.of("h1.row", "Row " + text(evaluation, "id")),
          new Evaluation(run, evaluation).html());
    }
    if (named.isEmpty() && count(counts, "n") > IN_FULL) {
      body.add(
          Html.of(
              "p.note",
              "To see other rows in full, name them with ",
              Html.of("code", "--id"),
              "."));
    }
    return body;
  }

  private static List<Row> chosen(Dataset<Row> evaluations, List<String> named) {
    if (named.isEmpty()) {
      return evaluations
          .where("status <> 'failed'")
          .orderBy(col("status").desc(), expr("length(id)"), col("id"))
          .takeAsList(IN_FULL);
    }
    List<Row> rows =
        evaluations.where(col("id").isin(named.toArray())).orderBy("id").takeAsList(named.size());
    Selection.requireAll(named, rows.stream().map(row -> text(row, "id")).toList(), "row");
    return rows;
  }

  private static Html trouble(Dataset<Row> evaluations, long total) {
    if (total == 0) {
      return Html.group();
    }
    HtmlTable table = new HtmlTable("Row", "Status", "Message");
    for (Row row :
        evaluations.where("status <> 'ok'").orderBy("status", "id").takeAsList(Parts.LISTED)) {
      table.row(text(row, "id"), text(row, "status"), text(row, "message"));
    }
    return Html.group(Html.of("h3", "Failures and warnings"), table.html(total, "evaluations"));
  }

  private static Html results(Results run) {
    Dataset<Row> summaries = run.table("summaries");
    String interval = "#" + Parts.level(run.coverage()) + " interval";
    HtmlTable table =
        new HtmlTable("Row", "Quantity", "Method", "#Estimate", "#u", interval, "#Conforms", "");
    for (Row row :
        summaries
            .orderBy(
                col("p_conform").asc_nulls_last(),
                expr("length(id)"),
                col("id"),
                col("quantity"),
                col("method"))
            .takeAsList(RESULTS)) {
      table.row(
          text(row, "id"),
          Cells.withUnit(text(row, "quantity"), text(row, "unit")),
          Evaluation.methodName(row),
          rounded(row, "estimate"),
          Rounding.u(number(row, "u")),
          Parts.interval(row, "low", "high"),
          Cells.probability(number(row, "p_conform")),
          Evaluation.isInvalid(row) ? Html.of("span.warn", "GUM not valid") : "");
    }
    return table.html(summaries.count(), "summaries");
  }
}
