package io.fleetcal.report;

import static io.fleetcal.report.data.Fields.count;
import static io.fleetcal.report.data.Fields.number;
import static io.fleetcal.report.data.Fields.text;
import static io.fleetcal.report.data.Figures.grouped;
import static io.fleetcal.report.data.Figures.rounded;

import io.fleetcal.numeric.Rounding;
import io.fleetcal.report.data.Fields;
import io.fleetcal.report.data.FinishedRun;
import io.fleetcal.report.html.Html;
import io.fleetcal.report.html.HtmlTable;
import io.fleetcal.report.html.PageParts;
import org.apache.spark.sql.Row;

/** The report of {@code tune}: whether the predictions held, and the settings that gave them. */
final class TunePage {
  private static final int ROWS = 40 * PageParts.LISTED;

  private TunePage() {}

  static Html body(FinishedRun run) {
    return Html.group(
        isTestedOutOfSample(run) ? CoverageSection.ofTuning(run) : "",
        Html.of("h2", "Settings"),
        settings(run),
        Html.of(
            "p",
            "To use them: ",
            Html.of("code", "fleetcal recalibrate " + run.folder() + "/tuned.yaml")),
        Html.of("h2", "Backtest"),
        Html.of(
            "p.lead",
            "The share of all visits that fell inside the %s prediction made before them. The tuned settings were fitted to these same visits."
                .formatted(PageParts.level(run.coverage()))),
        backtest(run),
        PageParts.rejects(PageParts.reasons(run.table("rejects"))));
  }

  /** A run of release 1.0 has neither that test nor the column {@code used}. */
  private static boolean isTestedOutOfSample(FinishedRun run) {
    return run.tables().contains("coverage");
  }

  private static Html backtest(FinishedRun run) {
    HtmlTable table = new HtmlTable("Type", "#Visits", "#Conflicts", "#As stated", "#Tuned");
    for (Row row : run.table("backtest").orderBy("type").takeAsList(ROWS)) {
      table.row(
          text(row, "type"),
          grouped(count(row, "visits")),
          grouped(count(row, "conflicts")),
          percent(row, "covered_before"),
          percent(row, "covered"));
    }
    return table.html();
  }

  private static String percent(Row row, String column) {
    return Double.isNaN(number(row, column)) ? "" : Rounding.percent(number(row, column));
  }

  private static Html settings(FinishedRun run) {
    HtmlTable table = new HtmlTable("Type", "Setting", "#Stated", "#Estimate", "#u", "#Used", "");
    String used = isTestedOutOfSample(run) ? "used" : "estimate";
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
          Math.abs(number(row, used)) > u
              ? Rounding.value(number(row, used), u)
              : Rounding.significant(number(row, used), 3),
          text(row, "message"));
    }
    return table.html();
  }
}
