package io.fleetcal.report;

import static io.fleetcal.report.data.Fields.count;
import static io.fleetcal.report.data.Fields.finite;
import static io.fleetcal.report.data.Fields.number;
import static io.fleetcal.report.data.Fields.text;
import static io.fleetcal.report.data.Figures.grouped;
import static io.fleetcal.report.data.Figures.rounded;

import io.fleetcal.numeric.Rounding;
import io.fleetcal.report.data.Fields;
import io.fleetcal.report.data.FinishedRun;
import io.fleetcal.report.html.Axis;
import io.fleetcal.report.html.Chart;
import io.fleetcal.report.html.Html;
import io.fleetcal.report.html.HtmlTable;
import io.fleetcal.report.html.PageParts;
import java.util.List;
import org.apache.commons.math3.distribution.BinomialDistribution;
import org.apache.spark.sql.Row;

/** The report of {@code tune}: whether the predictions held, and the settings that gave them. */
final class TunePage {
  private static final int ROWS = 8 * PageParts.LISTED;

  /** A bar's full width, in pixels. */
  private static final double BAR = 200;

  /** Each tail outside the grey band, which so holds 99 %. */
  private static final double TAIL = 0.005;

  private TunePage() {}

  static Html body(FinishedRun run) {
    String level = PageParts.level(run.coverage());
    return Html.group(
        Html.of("h2", "Backtest"),
        Html.of(
            "p.lead",
            "The share of visits that fell inside the %s prediction made before them. The line marks %s, and the grey band is where an exact model lands 99 times in 100 with so many visits."
                .formatted(level, level)),
        backtest(run),
        Html.of("h2", "Settings"),
        settings(run),
        Html.of(
            "p",
            "To use them: ",
            Html.of("code", "fleetcal recalibrate " + run.folder() + "/tuned.yaml")),
        PageParts.rejects(PageParts.reasons(run.table("rejects"))));
  }

  private static Html backtest(FinishedRun run) {
    List<Row> rows = run.table("backtest").orderBy("type").takeAsList(ROWS);
    double lowest = finite(rows, "covered").min().orElse(1);
    double from = Math.max(0, Math.floor(10 * Math.min(lowest, run.coverage()) - 1) / 10);
    Axis axis = Axis.linear("", from, 1);
    HtmlTable table =
        new HtmlTable(
            "Type",
            "#Visits",
            "#Conflicts",
            "#Before tuning",
            "#Tuned",
            "From " + PageParts.level(from) + " to 100 %",
            "Verdict");
    for (Row row : rows) {
      int visits = (int) Math.min(Integer.MAX_VALUE, count(row, "visits"));
      double covered = number(row, "covered");
      if (visits == 0 || Double.isNaN(covered)) {
        table.row(text(row, "type"), "0", "", "", "", "", "No visit could be predicted.");
        continue;
      }
      BinomialDistribution chance = new BinomialDistribution(visits, run.coverage());
      double low = chance.inverseCumulativeProbability(TAIL) / (double) visits;
      double high = chance.inverseCumulativeProbability(1 - TAIL) / (double) visits;
      double target = 5 + BAR * axis.share(run.coverage());
      Html bar =
          Chart.canvas("Covered share", BAR + 10, 20)
              .add(
                  Chart.box(
                      "faint",
                      5 + BAR * axis.share(low),
                      3,
                      BAR * (axis.share(high) - axis.share(low)),
                      14),
                  Chart.segment("axis", 5, 10, 5 + BAR, 10),
                  Chart.segment("third", target, 0, target, 20),
                  Chart.dot("first", 5 + BAR * axis.share(covered), 10));
      Html verdict =
          covered < low - 1e-12
              ? Html.of(
                  "span.warn",
                  "Fewer than stated: predictions are too narrow, or some visits are outliers.")
              : covered > high + 1e-12
                  ? Html.of("span", "More than stated: predictions are wider than needed.")
                  : Html.of("span.good", "As stated.");
      table.row(
          text(row, "type"),
          grouped(visits),
          grouped(count(row, "conflicts")),
          Rounding.percent(number(row, "covered_before")),
          Rounding.percent(covered),
          bar,
          verdict);
    }
    return table.html();
  }

  private static Html settings(FinishedRun run) {
    HtmlTable table = new HtmlTable("Type", "Setting", "#Stated", "#Estimate", "#u", "");
    for (Row row : run.table("settings").orderBy("type", "setting").takeAsList(ROWS)) {
      double u = number(row, "u");
      table.row(
          text(row, "type"),
          Html.group(
              Html.of("code", text(row, "setting")),
              Fields.isTrue(row, "is_factor") ? ", as a factor on its expression" : ""),
          Rounding.significant(number(row, "start"), 3),
          Double.isNaN(u)
              ? Rounding.significant(number(row, "estimate"), 3)
              : rounded(row, "estimate"),
          Rounding.u(u),
          text(row, "message"));
    }
    return table.html();
  }
}
