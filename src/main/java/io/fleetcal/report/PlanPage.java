package io.fleetcal.report;

import static io.fleetcal.report.data.Fields.count;
import static io.fleetcal.report.data.Fields.number;
import static io.fleetcal.report.data.Fields.text;

import io.fleetcal.calibration.planning.Planning;
import io.fleetcal.calibration.planning.Planning.Approach;
import io.fleetcal.numeric.Rounding;
import io.fleetcal.report.data.Fields;
import io.fleetcal.report.data.FinishedRun;
import io.fleetcal.report.html.Axis;
import io.fleetcal.report.html.Chart;
import io.fleetcal.report.html.Chart.Point;
import io.fleetcal.report.html.Html;
import io.fleetcal.report.html.HtmlTable;
import io.fleetcal.report.html.PageParts;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import org.apache.spark.sql.Row;

/** The report of {@code plan}: what each way to recalibrate would gain, against the noise. */
final class PlanPage {
  /** How an approach is shown. The list is in the order of the table's columns. */
  private record Curve(Approach approach, String name, String style) {}

  private static final List<Curve> CURVES =
      List.of(
          new Curve(Approach.REPLACEMENT, "Replacement", "third"),
          new Curve(Approach.DIRECT, "Direct", "second"),
          new Curve(Approach.BAYESIAN, "Bayesian", "first"));

  /** Three rows of two. */
  private static final int CHARTS = 6;

  private static final int CURVE_POINTS = 80;

  /** Bounds what is brought to the driver: a thousand cases of three approaches. */
  private static final int MAX_ROWS = 3000;

  private PlanPage() {}

  static Html body(FinishedRun run) {
    List<Row> plans = run.table("plans").orderBy("readings", "noise").takeAsList(MAX_ROWS);
    Html charts = Html.of("div.beside");
    plans.stream()
        .map(row -> count(row, "readings"))
        .distinct()
        .limit(CHARTS)
        .forEach(n -> charts.add(chart(n, Fields.having(plans, "readings", n.toString()))));
    return Html.group(
        Html.of("h2", "Three ways to recalibrate"),
        Html.of(
            "p",
            Html.of("b", "Replacement"),
            " puts the standard in the place of the instrument's references. ",
            Html.of("b", "Direct"),
            " recalibration measures the standard and forgets what was known. ",
            Html.of("b", "Bayesian"),
            " recalibration combines the two. Each curve is the uncertainty of one later reading, after over before: lower is better, and above 1 the instrument is worse off."),
        Html.of(
            "p.lead",
            "The noise ratio is the noise of one reading over the uncertainty that the instrument's parameters give it now. Dots are the cases of the job."),
        charts,
        Html.of("h2", "Uncertainty of one later reading"),
        table(plans));
  }

  private static Html chart(long readings, List<Row> rows) {
    // The least noisy case gives the two variances with the least cancellation.
    Row quietest =
        rows.stream()
            .filter(row -> text(row, "approach").equals("replacement"))
            .min(Comparator.comparingDouble(row -> number(row, "noise")))
            .orElseThrow();
    double noise = square(number(quietest, "noise"));
    double prior = square(number(quietest, "u_before")) - noise;
    double standard = Math.max(0, square(number(quietest, "u_after")) - noise) / prior;
    if (!(prior > 0) || Double.isInfinite(prior)) {
      return Html.group();
    }
    DoubleSummaryStatistics ratios =
        DoubleStream.concat(
                DoubleStream.of(0.1, 10),
                rows.stream()
                    .mapToDouble(row -> number(row, "noise") / Math.sqrt(prior))
                    .filter(r -> r > 0))
            .summaryStatistics();
    Axis x = Axis.log("Noise ratio", ratios.getMin(), ratios.getMax());
    double top = 1.1 * Math.sqrt(Math.max(standard, 2));
    String title = Rounding.count(readings, "reading") + " of the standard";
    Chart chart = new Chart(title, 470, 270, x, Axis.linear("u after / u before", 0, top));
    chart.horizontal("now", 1, "no gain");
    // With every variance in units of the parameters' own before the recalibration.
    Planning planning = new Planning(standard, 1);
    for (Curve curve : CURVES) {
      List<Point> points = new ArrayList<>();
      for (int i = 0; i <= CURVE_POINTS; i++) {
        double ratio = x.low() * Math.pow(x.high() / x.low(), i / (double) CURVE_POINTS);
        points.add(
            new Point(
                ratio, planning.after(curve.approach(), ratio, readings) / planning.before(ratio)));
      }
      chart.line(curve.style(), points);
      chart.explainLine(curve.style(), curve.name());
    }
    for (Row row : rows) {
      Point at = new Point(number(row, "noise") / Math.sqrt(prior), number(row, "ratio"));
      chart.point(CURVES.get(place(row)).style(), at, Rounding.fixed(at.y(), 3));
    }
    return Html.of("div", Html.of("h3", title), chart.html());
  }

  private static int place(Row row) {
    return CURVES.stream()
        .map(curve -> curve.approach().label())
        .toList()
        .indexOf(text(row, "approach"));
  }

  private static Html table(List<Row> plans) {
    Map<List<Object>, List<Row>> cases =
        plans.stream()
            .collect(
                Collectors.groupingBy(
                    row -> List.of(number(row, "noise"), count(row, "readings")),
                    LinkedHashMap::new,
                    Collectors.toList()));
    HtmlTable table =
        new HtmlTable("#Readings", "#Noise", "#u before", "#Replacement", "#Direct", "#Bayesian");
    for (List<Row> rows : cases.values().stream().limit(4 * PageParts.LISTED).toList()) {
      Row any = rows.get(0);
      Object[] cells = {
        count(any, "readings"),
        Rounding.significant(number(any, "noise"), 6),
        Rounding.u(number(any, "u_before")),
        "",
        "",
        ""
      };
      double best = rows.stream().mapToDouble(row -> number(row, "u_after")).min().orElseThrow();
      for (Row row : rows) {
        String ratio = Rounding.fixed(number(row, "ratio"), 2);
        String cell =
            Rounding.u(number(row, "u_after")) + (ratio.isEmpty() ? "" : " (×" + ratio + ")");
        cells[3 + place(row)] = number(row, "u_after") == best ? Html.of("b", cell) : cell;
      }
      table.row(cells);
    }
    return Html.group(
        Html.of("p.lead", "The lowest of each row is in bold."), table.html(cases.size(), "plans"));
  }

  private static double square(double x) {
    return x * x;
  }
}
