package io.fleetcal.report;

import static io.fleetcal.report.data.Fields.count;
import static io.fleetcal.report.data.Fields.finite;
import static io.fleetcal.report.data.Fields.having;
import static io.fleetcal.report.data.Fields.number;
import static io.fleetcal.report.data.Fields.text;
import static io.fleetcal.report.data.Figures.grouped;
import static io.fleetcal.report.data.Figures.rounded;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;

import io.fleetcal.config.EvaluateSpec;
import io.fleetcal.config.Node;
import io.fleetcal.conformity.DecisionRule;
import io.fleetcal.conformity.Limits;
import io.fleetcal.numeric.Rounding;
import io.fleetcal.report.data.Fields;
import io.fleetcal.report.data.Figures;
import io.fleetcal.report.data.FinishedRun;
import io.fleetcal.report.data.Selection;
import io.fleetcal.report.html.Chart;
import io.fleetcal.report.html.Html;
import io.fleetcal.report.html.HtmlTable;
import io.fleetcal.report.html.Matrix;
import io.fleetcal.report.html.PageParts;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * One evaluation: each result as on a certificate, its density, budget and indices, and the
 * correlations.
 */
final class EvaluationCard {

  /** The most that are shown in full, to keep the page short. */
  private static final int QUANTITIES = 20;

  /** Bounds what one query brings to the driver. */
  private static final int MAX_ROWS = 50_000;

  /** A bar's full width, in pixels. */
  private static final double BAR = 150;

  private final FinishedRun run;
  private final Row evaluation;
  private final String place;
  private final List<Row> summaries;
  private final List<String> quantities;

  EvaluationCard(FinishedRun run, Row evaluation) {
    this.run = run;
    this.evaluation = evaluation;
    place = run.job().has("measurements") ? "Row " + text(evaluation, "id") + " · " : "";
    summaries = run.table("summaries").where(isThis("id")).orderBy("method").takeAsList(MAX_ROWS);
    List<String> stated = new ArrayList<>();
    for (String key : List.of("outputs", "inputs")) {
      run.job().get(key).ifPresent(node -> stated.addAll(node.entries().keySet()));
    }
    quantities =
        summaries.stream()
            .map(row -> text(row, "quantity"))
            .distinct()
            .sorted(Comparator.comparingInt(stated::indexOf))
            .toList();
  }

  static String methodName(Row row) {
    return text(row, "method").equals("gum") ? "GUM" : "Monte Carlo";
  }

  static boolean isInvalid(Row row) {
    return Boolean.FALSE.equals(row.getAs("gum_valid"));
  }

  Html html() {
    Html html = Html.group();
    if (!text(evaluation, "message").isEmpty()) {
      String status = text(evaluation, "status");
      String prefix =
          status.equals("failed") ? "Failed: " : status.equals("warning") ? "Warning: " : "";
      html.add(Html.of("p.warning", Html.of("b", place, prefix), text(evaluation, "message")));
    }
    List<String> shown = quantities.stream().limit(QUANTITIES).toList();
    List<Row> densities = rows("densities", shown).orderBy("low").takeAsList(MAX_ROWS);
    List<Row> budgets =
        rows("budgets", shown)
            .orderBy(expr("abs(share)").desc(), col("input"))
            .takeAsList(MAX_ROWS);
    List<Row> indices =
        run.job().get("indices").map(Node::bool).orElse(false)
            ? rows("indices", shown).orderBy(col("total").desc(), col("input")).takeAsList(MAX_ROWS)
            : List.of();
    for (String quantity : shown) {
      Optional<Row> gum = summary(quantity, "gum");
      Optional<Row> sampled = summary(quantity, "monte_carlo");
      Row any = sampled.or(() -> gum).orElseThrow();
      String unit = text(any, "unit");
      html.add(
          Html.of(
              "h2", place, quantity, text(any, "kind").equals("input") ? " (input, updated)" : ""),
          certificate(quantity, unit, gum, sampled),
          methods(having(summaries, "quantity", quantity)),
          new Density(quantity, unit, gum, sampled, having(densities, "quantity", quantity))
              .html(run.coverage(), limits(quantity)),
          budget(having(budgets, "quantity", quantity), unit),
          indices(having(indices, "quantity", quantity)));
    }
    if (quantities.size() > QUANTITIES) {
      html.add(
          Html.of(
              "p.note",
              (quantities.size() - QUANTITIES) + " more quantities are in the table summaries."));
    }
    return html.add(correlations(shown), diagnostics());
  }

  /** The GUM result where Monte Carlo has confirmed it or has not run, else Monte Carlo's. */
  private Html certificate(String quantity, String unit, Optional<Row> gum, Optional<Row> sampled) {
    boolean isConfirmed = gum.filter(row -> Fields.isTrue(row, "gum_valid")).isPresent();
    boolean byGum = isConfirmed || sampled.isEmpty();
    Row row = (byGum ? gum : sampled).orElseThrow();
    String suffix = unit.isEmpty() ? "" : " " + unit;
    String level = PageParts.level(run.coverage());
    String u = Rounding.u(number(row, "u"));
    Html html = Html.group();
    if (byGum) {
      double expanded = (number(row, "high") - number(row, "low")) / 2;
      String value =
          Rounding.value(number(row, "estimate"), expanded) + " ± " + Rounding.u(expanded);
      html.add(
          Html.of(
              "p.result", quantity + " = " + (unit.isEmpty() ? value : "(" + value + ")" + suffix)),
          Html.of(
              "p",
              "The number after ± is the expanded uncertainty U = k·u, with u = %s%s and k = %s, for a coverage probability of %s. "
                  .formatted(u, suffix, Rounding.fixed(number(row, "k"), 2), level),
              isConfirmed
                  ? "Monte Carlo confirms this GUM result."
                  : "Monte Carlo has not checked this GUM result."));
    } else {
      String estimate = rounded(row, "estimate");
      String spread = u.isEmpty() ? "" : ", u = " + u + suffix;
      html.add(
          Html.of(
              "p.result",
              estimate.isEmpty()
                  ? quantity + " has no mean"
                  : quantity + " = " + estimate + suffix + spread),
          Html.of(
              "p",
              "The shortest %s coverage interval is %s%s, by Monte Carlo."
                  .formatted(level, PageParts.interval(row, "low", "high"), suffix),
              u.isEmpty() ? " A standard uncertainty does not exist." : ""));
    }
    if (gum.filter(EvaluationCard::isInvalid).isPresent()) {
      html.add(
          Html.of(
              "p.warning",
              "The GUM method is not valid here: its interval differs from Monte Carlo's by more than the stated digits allow."));
    }
    double conforms = number(row, "p_conform");
    if (!Double.isNaN(conforms)) {
      String stated = PageParts.limits(limits(quantity));
      html.add(
          Html.of(
              "p",
              "The probability that it lies within its limits"
                  + (stated.isEmpty() ? "" : " (" + stated + suffix + ")")
                  + " is ",
              Html.of("b", Rounding.probability(conforms)),
              "."));
    }
    Object verdict = PageParts.verdict(row, "verdict");
    if (!verdict.equals("")) {
      DecisionRule rule = EvaluateSpec.decision(run.job(), quantity);
      html.add(
          Html.of(
              "p",
              "Verdict: ",
              verdict,
              ". ",
              rule.description(),
              rule.hasGuard() ? " In this rule U is 2u, whatever the coverage above." : ""));
    }
    return html;
  }

  private Html methods(List<Row> rows) {
    String level = PageParts.level(run.coverage());
    HtmlTable table =
        new HtmlTable(
            "Method",
            "#Estimate",
            "#u",
            "#Shortest " + level + " interval",
            "#Symmetric interval",
            "#k",
            "#Degrees of freedom");
    for (Row row : rows) {
      table.row(
          methodName(row),
          rounded(row, "estimate"),
          Rounding.u(number(row, "u")),
          PageParts.interval(row, "low", "high"),
          PageParts.interval(row, "symmetric_low", "symmetric_high"),
          Rounding.fixed(number(row, "k"), 2),
          text(row, "method").equals("gum") ? dof(row) : "");
    }
    return table.html();
  }

  private static String dof(Row row) {
    double dof = number(row, "dof");
    return dof <= Rounding.MOST_DOF ? Rounding.dof(dof) : "∞";
  }

  private static Html budget(List<Row> rows, String unit) {

    HtmlTable table =
        new HtmlTable(
            "Input",
            "#Estimate",
            "#u",
            "Distribution",
            "#dof",
            "#Sensitivity",
            "#" + Figures.withUnit("Contribution", unit),
            "#Share",
            "");

    double least = Math.min(0, finite(rows, "share").min().orElse(0));
    double scale = BAR / (Math.max(1e-9, finite(rows, "share").max().orElse(1)) - least);
    double largest =
        rows.stream().mapToDouble(row -> Math.abs(number(row, "contribution"))).max().orElse(0);
    for (Row row : rows.stream().limit(PageParts.LISTED).toList()) {
      // What rounding leaves of a term that vanishes.
      boolean isNoise =
          number(row, "u") > 0 && Math.abs(number(row, "contribution")) < 1e-12 * largest;
      double share = isNoise ? 0 : number(row, "share");
      Html bar = Chart.canvas("Share of the variance", BAR, 12).with("height", 12);
      if (Double.isFinite(share)) {
        bar.add(
            Chart.box(
                share < 0 ? "second" : "first",
                (Math.min(share, 0) - least) * scale,
                0,
                Math.abs(share) * scale,
                12));
      }
      table.row(
          Figures.withUnit(text(row, "input"), inputUnit(row)),
          Rounding.value(number(row, "estimate"), number(row, "u")),
          Rounding.u(number(row, "u")),
          text(row, "distribution"),
          dof(row),
          Rounding.significant(isNoise ? 0 : number(row, "sensitivity"), 4),
          Rounding.u(isNoise ? 0 : number(row, "contribution")),
          Rounding.percent(share),
          bar);
    }
    String note =
        least < -0.0005 ? " A negative share is a correlation that lowers the variance." : "";
    if (rows.stream().anyMatch(row -> !inputUnit(row).isEmpty())) {
      note +=
          " An estimate and its u are in the unit beside the input's name, and a sensitivity is %sper that unit."
              .formatted(unit.isEmpty() ? "" : "in " + unit + " ");
    }
    return table.section(
        "Uncertainty budget",
        "Each input's share of the variance, to first order." + note,
        rows.size(),
        "budgets");
  }

  /** Empty if the job has no units, or the run is older than they are. */
  private static String inputUnit(Row row) {
    return Fields.has(row, "unit") ? text(row, "unit") : "";
  }

  private static Html indices(List<Row> rows) {
    HtmlTable table =
        new HtmlTable("Input", "#First order", "#Standard error", "#Total", "#Standard error", "");
    for (Row row : rows.stream().limit(PageParts.LISTED).toList()) {
      Html bar = Chart.canvas("Share of the variance", BAR, 12).with("height", 12);
      double total = number(row, "total");
      if (Double.isFinite(total)) {
        // Noise can put the first-order index below 0, or above the total.
        double alone = Math.max(0, Math.min(total, number(row, "first_order")));
        bar.add(
            Chart.box("first", 0, 0, alone * BAR, 12),
            Chart.box("second", alone * BAR, 0, (total - alone) * BAR, 12));
      }
      table.row(
          text(row, "input"),
          Rounding.percent(number(row, "first_order")),
          Rounding.percent(number(row, "first_order_error")),
          Rounding.percent(total),
          Rounding.percent(number(row, "total_error")),
          bar);
    }
    return table.section(
        "Sobol's indices",
        "Each input's share of the variance, with no linearisation: alone (first order), and with its"
            + " interactions with other inputs (total). Correlated inputs count as one.",
        rows.size(),
        "indices");
  }

  private Html correlations(List<String> shown) {
    List<Row> pairs =
        run.table("correlations")
            .where(isThis("id_a").and(isThis("id_b")))
            .where(Selection.bothIn("quantity", shown))
            .collectAsList();
    Html maps = Html.of("div.beside");
    for (String method : List.of("gum", "monte_carlo")) {
      List<Row> rows = having(pairs, "method", method);
      if (!rows.isEmpty()) {
        Matrix matrix = Matrix.of(shown, rows, "quantity");
        maps.add(Html.of("div", Html.of("h4", methodName(rows.get(0))), matrix.heatMap()));
      }
    }
    return pairs.isEmpty() ? Html.group() : Html.group(Html.of("h2", place, "Correlations"), maps);
  }

  private Html diagnostics() {
    List<String> facts = new ArrayList<>();
    if (count(evaluation, "draws") > 0) {
      facts.add(grouped(count(evaluation, "draws")) + " draws");
      facts.add(grouped(count(evaluation, "invalid_draws")) + " outside the model's domain");
    }
    long effective = count(evaluation, "effective_draws");
    if (effective > 0 && effective != count(evaluation, "draws")) {
      facts.add(grouped(effective) + " effective");
    }
    if (!Double.isNaN(number(evaluation, "log_evidence"))) {
      facts.add("log evidence " + Rounding.fixed(number(evaluation, "log_evidence"), 2));
    }
    if (!Double.isNaN(number(evaluation, "information_bits"))) {
      facts.add(
          Rounding.fixed(number(evaluation, "information_bits"), 2)
              + " bits of information gained");
    }
    return facts.isEmpty() ? Html.group() : Html.of("p.note", String.join(" · ", facts));
  }

  private Limits limits(String quantity) {
    return PageParts.limitsOf(Optional.of(run.job()), quantity);
  }

  private Optional<Row> summary(String quantity, String method) {
    return having(having(summaries, "quantity", quantity), "method", method).stream().findFirst();
  }

  private Dataset<Row> rows(String table, List<String> shown) {
    return run.table(table).where(isThis("id").and(col("quantity").isin(shown.toArray())));
  }

  private Column isThis(String column) {
    return col(column).eqNullSafe(evaluation.getAs("id"));
  }
}
