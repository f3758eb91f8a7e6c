package io.fleetcal.report;

import static io.fleetcal.report.data.Fields.finite;
import static io.fleetcal.report.data.Fields.number;

import io.fleetcal.conformity.Limits;
import io.fleetcal.report.data.Figures;
import io.fleetcal.report.html.Axis;
import io.fleetcal.report.html.Chart;
import io.fleetcal.report.html.Chart.Point;
import io.fleetcal.report.html.Html;
import io.fleetcal.report.html.PageParts;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.apache.commons.math3.distribution.NormalDistribution;
import org.apache.commons.math3.distribution.TDistribution;
import org.apache.spark.sql.Row;

/** The chart of a quantity's Monte Carlo histogram, the GUM method's curve and their intervals. */
record Density(
    String quantity, String unit, Optional<Row> gum, Optional<Row> sampled, List<Row> bins) {
  private static final int CURVE_POINTS = 200;

  /** From so many degrees of freedom, no chart can tell the t from the normal curve. */
  private static final double NORMAL_DOF = 1e5;

  /** How far the chart reaches beyond the intervals, in their widths. */
  private static final double REACH = 0.45;

  Html html(double coverage, Limits limits) {
    List<Row> rows = Stream.concat(gum.stream(), sampled.stream()).toList();
    double low = finite(rows, "low").min().orElse(0);
    double high = finite(rows, "high").max().orElse(0);
    Optional<Row> curved = gum.filter(row -> number(row, "u") > 0);
    if (!(high > low) || (bins.isEmpty() && curved.isEmpty())) {
      return Html.group();
    }
    double width = high - low;
    Axis x =
        Axis.around(
            Figures.withUnit(quantity, unit),
            DoubleStream.concat(
                DoubleStream.of(low - REACH * width, high + REACH * width),
                DoubleStream.of(limits.lower(), limits.upper())
                    .filter(limit -> limit > low - width && limit < high + width)));
    List<Point> steps = new ArrayList<>();
    for (Row bin : bins) {
      if (number(bin, "high") > x.low() && number(bin, "low") < x.high()) {
        steps.add(new Point(number(bin, "low"), number(bin, "density")));
        steps.add(new Point(number(bin, "high"), number(bin, "density")));
      }
    }
    List<Point> curve = curved.map(row -> curve(row, x)).orElse(List.of());
    double top =
        Stream.concat(steps.stream(), curve.stream())
            .mapToDouble(Point::y)
            .filter(Double::isFinite)
            .max()
            .orElse(1);
    Chart chart =
        new Chart(
            "Density of " + quantity,
            900,
            280,
            x,
            Axis.linear("Probability density", 0, 1.3 * top));
    if (!steps.isEmpty()) {
      chart.band(
          "band",
          List.of(new Point(steps.get(0).x(), 0), new Point(steps.get(steps.size() - 1).x(), 0)),
          steps);
      chart.line("trace", steps);
      chart.explainArea("band", "Monte Carlo");
    }
    String level = PageParts.level(coverage);
    sampled.ifPresent(
        row -> {
          chart.interval("first", number(row, "low"), number(row, "high"), 1.23 * top);
          chart.explainLine("first", "Monte Carlo, shortest " + level);
          chart.interval(
              "first.dashed",
              number(row, "symmetric_low"),
              number(row, "symmetric_high"),
              1.15 * top);
          chart.explainLine("first.dashed", "Monte Carlo, symmetric " + level);
        });
    curved.ifPresent(
        row -> {
          chart.line("second", curve);
          chart.interval("second", number(row, "low"), number(row, "high"), 1.07 * top);
          chart.explainLine("second", "GUM curve and its " + level + " interval");
        });
    chart.vertical("limit", limits.lower(), "lower limit", Chart.Side.RIGHT);
    chart.vertical("limit", limits.upper(), "upper limit", Chart.Side.LEFT);
    return chart.html();
  }

  /** The scaled t that the GUM's coverage factor assumes (JCGM 100 G.4). */
  private static List<Point> curve(Row gum, Axis x) {
    double dof = number(gum, "dof");
    DoubleUnaryOperator shape =
        dof < NORMAL_DOF
            ? new TDistribution(Math.max(1, Math.floor(dof)))::density
            : new NormalDistribution()::density;
    double u = number(gum, "u");
    List<Point> points = new ArrayList<>();
    for (int i = 0; i <= CURVE_POINTS; i++) {
      double at = x.low() + (x.high() - x.low()) * i / CURVE_POINTS;
      points.add(new Point(at, shape.applyAsDouble((at - number(gum, "estimate")) / u) / u));
    }
    return points;
  }
}
