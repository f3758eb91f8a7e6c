package io.fleetcal.report;

import static io.fleetcal.report.data.Fields.count;
import static io.fleetcal.report.data.Fields.item;
import static io.fleetcal.report.data.Fields.number;
import static io.fleetcal.report.data.Fields.text;
import static io.fleetcal.report.data.Fields.texts;
import static org.apache.spark.sql.functions.expr;

import io.fleetcal.calibration.assessment.Forecast;
import io.fleetcal.calibration.model.TolerancePoint;
import io.fleetcal.calibration.posterior.PosteriorForm;
import io.fleetcal.conformity.Limits;
import io.fleetcal.numeric.Rounding;
import io.fleetcal.report.data.Fields;
import io.fleetcal.report.data.Figures;
import io.fleetcal.report.data.FinishedRun;
import io.fleetcal.report.data.Selection;
import io.fleetcal.report.html.Axis;
import io.fleetcal.report.html.Chart;
import io.fleetcal.report.html.Chart.Point;
import io.fleetcal.report.html.Html;
import io.fleetcal.report.html.PageParts;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** One quantity of an instrument over time: after each visit, then predicted on to its due date. */
final class HistoryChart {

  /** More points would merge at a chart's width. */
  private static final int DRAWN_VISITS = 120;

  private static final int BAND_POINTS = 40;
  private static final double DAY_SECONDS = 86_400;

  /** The farthest that a forecast is drawn when there is no due date. */
  private static final double UNDATED_DAYS = 365;

  /** A measured reference within this share of the tested range is the same point as before. */
  private static final double SAME_POINT = 0.01;

  /** A value and its interval, on a day since 1970. */
  private record Knot(double day, double estimate, double low, double high) {
    Knot(double day, double estimate, double half) {
      this(day, estimate, estimate - half, estimate + half);
    }

    double half() {
      return (high - low) / 2;
    }

    Point at(ToDoubleFunction<Knot> height) {
      return new Point(day, height.applyAsDouble(this));
    }
  }

  private final InstrumentCard card;
  private final String quantity;
  private final String unit;
  private final Limits limits;
  private final BiFunction<Forecast, Long, Forecast.Value> prediction;
  private final FinishedRun run;

  /**
   * {@code visits} holds only an estimate and its u, which give an interval only for a Gaussian.
   */
  private final boolean isGaussian;

  private final List<Row> visits = new ArrayList<>();
  private final List<Knot> past = new ArrayList<>();

  /** The rows of {@code points} that measured it, if it is the error at a test point. */
  private final List<Row> measured = new ArrayList<>();

  private HistoryChart(
      InstrumentCard card,
      String quantity,
      String unit,
      Limits limits,
      BiFunction<Forecast, Long, Forecast.Value> prediction) {
    this.card = card;
    this.quantity = quantity;
    this.unit = unit;
    this.limits = limits;
    this.prediction = prediction;
    run = card.run();
    isGaussian =
        card.summaries().stream()
            .allMatch(
                row ->
                    !Fields.has(row, "posterior")
                        || text(row, "posterior").equals(PosteriorForm.GAUSSIAN.code()));
  }

  /** Of a parameter or an output. */
  static HistoryChart of(InstrumentCard card, Row summary) {
    String quantity = text(summary, "quantity");
    HistoryChart chart =
        new HistoryChart(
            card,
            quantity,
            text(summary, "unit"),
            card.forecast().map(known -> known.limits(quantity)).orElse(Limits.NONE),
            (forecast, time) -> forecast.predict(quantity, time, card.run().coverage()));
    for (Row visit : card.visits()) {
      int index =
          visit.getAs("quantities") == null
              ? -1
              : visit.getList(visit.fieldIndex("quantities")).indexOf(quantity);
      if (index >= 0) {
        chart.add(visit, item(visit, "estimates", index), item(visit, "uncertainties", index));
      }
    }
    return chart;
  }

  /** Of the error at a test point, as it was measured and as it was fitted. */
  static HistoryChart of(InstrumentCard card, TolerancePoint point) {
    String place =
        point.label() == null ? Rounding.significant(point.reference(), 6) : point.label();
    HistoryChart chart =
        new HistoryChart(
            card,
            place.isEmpty() ? "error" : "error at " + place,
            card.unit(),
            point.limits(),
            (forecast, time) -> forecast.predict(point, time, card.run().coverage()));
    DoubleSummaryStatistics range = Fields.finite(card.points(), "reference").summaryStatistics();
    double reach = SAME_POINT * Math.max(range.getMax() - range.getMin(), range.getMin());
    ToDoubleFunction<Row> distance = row -> Math.abs(number(row, "reference") - point.reference());
    for (Row visit : card.visits()) {
      card.pointsOf(visit).stream()
          .filter(
              row ->
                  point.label() == null
                      ? !(distance.applyAsDouble(row) > reach)
                      : text(row, "point").equals(point.label()))
          .min(Comparator.comparingDouble(distance))
          .ifPresent(
              row -> {
                chart.measured.add(row);
                chart.add(visit, number(row, "fitted"), number(row, "fitted_u"));
              });
    }
    return chart;
  }

  private void add(Row visit, double estimate, double u) {
    if (Double.isFinite(estimate + u)) {
      visits.add(visit);
      past.add(new Knot(day(visit), estimate, (isGaussian ? run.coverageFactor() : 1) * u));
    }
  }

  /**
   * The visits to draw, in order of time. A long history is thinned evenly over its whole length:
   * of each period one visit stays, a conflict or an adjustment if it has one. The last calibration
   * stays too, as found and as left.
   */
  static List<Row> visitsOf(List<Row> instruments, Dataset<Row> all) {
    List<String> ids = texts(instruments, "instrument_id");
    Dataset<Row> visits = all.where(Selection.isIn("instrument_id", ids));
    if (instruments.stream().anyMatch(row -> count(row, "visits") > DRAWN_VISITS)) {
      String over = " over (partition by instrument_id order by time, adjusted)";
      visits =
          visits
              .withColumn("period", expr("ntile(" + DRAWN_VISITS + ")" + over))
              .withColumn(
                  "place",
                  expr(
                      "row_number() over (partition by instrument_id, period order by conflict desc, adjusted desc, time desc)"))
              .withColumn(
                  "age",
                  expr(
                      "row_number() over (partition by instrument_id order by time desc, adjusted desc)"))
              .withColumn(
                  "ends_adjusted",
                  expr(
                      "first(adjusted) over (partition by instrument_id order by time desc, adjusted desc)"))
              .where("place = 1 or age = 1 or (age = 2 and ends_adjusted)");
    }
    return visits.collectAsList().stream()
        .sorted(
            Comparator.comparing((Row row) -> Fields.instant(row.getAs("time")))
                .thenComparing(row -> Fields.isTrue(row, "adjusted")))
        .toList();
  }

  Html html(int width) {
    String due = text(card.instrument(), "due");
    double now = day(run.asOf());
    double dueDay = due.isEmpty() ? Double.NaN : (double) LocalDate.parse(due).toEpochDay();
    List<Knot> ahead = forecast(now, dueDay);
    if (past.isEmpty() && ahead.isEmpty()) {
      return Html.group();
    }
    Stream<Knot> readings =
        measured.stream()
            .map(row -> new Knot(day(row), number(row, "error"), number(row, "expanded")));
    List<Knot> knots =
        Stream.of(readings, past.stream(), ahead.stream())
            .flatMap(each -> each)
            .sorted(Comparator.comparingDouble(Knot::day))
            .toList();
    Axis x = Axis.dates(knots.get(0).day(), Math.max(now, knots.get(knots.size() - 1).day()));
    Axis y =
        Axis.around(
            Figures.withUnit(quantity, unit),
            DoubleStream.concat(
                DoubleStream.of(limits.lower(), limits.upper()),
                knots.stream().flatMapToDouble(knot -> DoubleStream.of(knot.low(), knot.high()))));
    Chart chart = new Chart("History of " + quantity, width, 220, x, y);
    chart.horizontal("limit", limits.lower(), "");
    chart.horizontal("limit", limits.upper(), "");
    if (!ahead.isEmpty()) {
      chart.band("band", curve(ahead, Knot::low), curve(ahead, Knot::high));
      chart.line("forecast", curve(ahead, Knot::estimate));
    }
    drawVisits(chart);
    measured.forEach(row -> PointsChart.draw(chart, day(row), row, run.day(row.getAs("time"))));
    measured.stream()
        .map(PointsChart::style)
        .distinct()
        .sorted()
        .forEach(style -> chart.explainMeasured(style, "as " + style + ", ± U"));
    if (!ahead.isEmpty()) {
      chart.explainArea("band", "predicted, " + PageParts.level(run.coverage()));
    }
    if (Double.isFinite(limits.lower()) || Double.isFinite(limits.upper())) {
      chart.explainLine("limit", "limits");
    }
    if (InstrumentCard.isDue(card.instrument(), run)) {
      chart.vertical("due", now, "due now", Chart.Side.LEFT);
    } else {
      chart.vertical("now", now, "now", Chart.Side.LEFT);
      boolean hasRoom = x.share(dueDay) - x.share(now) > 0.1;
      chart.vertical("due", dueDay, "due", hasRoom ? Chart.Side.LEFT : Chart.Side.RIGHT);
    }
    long all = count(card.instrument(), "visits");
    return all <= DRAWN_VISITS
        ? chart.html()
        : Html.of(
            "div",
            chart.html(),
            Html.of("p.note", past.size() + " of " + Rounding.count(all, "visit") + " are drawn."));
  }

  private void drawVisits(Chart chart) {
    chart.line("trace", curve(past, Knot::estimate));
    for (int i = 0; i < past.size(); i++) {
      Knot knot = past.get(i);
      chart.line("trace", List.of(knot.at(Knot::low), knot.at(Knot::high)));
      String value =
          Rounding.value(knot.estimate(), knot.half())
              + (isGaussian ? " ± " : ", u = ")
              + Rounding.u(knot.half());
      Row visit = visits.get(i);
      String message = text(visit, "message");
      chart.point(
          VisitKind.of(visit).style(),
          knot.at(Knot::estimate),
          run.day(visit.getAs("time")) + ": " + value + (message.isEmpty() ? "" : "; " + message));
    }
    visits.stream()
        .map(VisitKind::of)
        .distinct()
        .sorted()
        .forEach(kind -> chart.explainPoint(kind.style(), kind.label()));
    if (!isGaussian && !past.isEmpty()) {
      chart.explainLine("trace", "fit ± u, not an interval");
    }
  }

  private List<Knot> forecast(double now, double due) {
    List<Knot> knots = new ArrayList<>();
    Forecast forecast = card.forecast().orElse(null);
    if (forecast == null) {
      return knots;
    }
    Object lastVisit = card.instrument().getAs("last_visit");
    double from = lastVisit == null ? now : day(Fields.instant(lastVisit));
    double history = now - (past.isEmpty() ? from : past.get(0).day());
    double reach = Double.isNaN(due) ? now + Math.min(UNDATED_DAYS, history / 2) : due;
    double to = Math.max(reach, now) + Math.max(1, 0.04 * (history + reach - now));
    for (int i = 0; i <= BAND_POINTS; i++) {
      // Denser at first, where a random walk's band opens fastest.
      double at = from + (to - from) * Math.pow(i / (double) BAND_POINTS, 2);
      Forecast.Value predicted =
          prediction.apply(forecast, (long) Math.ceil((at * DAY_SECONDS - offset()) * 1e6) + 1);
      if (Double.isFinite(predicted.estimate() + predicted.u())) {
        knots.add(new Knot(at, predicted.estimate(), predicted.low(), predicted.high()));
      }
    }
    return knots;
  }

  private static List<Point> curve(List<Knot> knots, ToDoubleFunction<Knot> height) {
    return knots.stream().map(knot -> knot.at(height)).toList();
  }

  private double day(Row visit) {
    return day(Fields.instant(visit.getAs("time")));
  }

  private double day(Instant time) {
    return (time.getEpochSecond() + time.getNano() / 1e9 + offset()) / DAY_SECONDS;
  }

  private double offset() {
    return run.zone().getRules().getOffset(run.asOf()).getTotalSeconds();
  }
}
