package io.fleetcal.report;

import static io.fleetcal.report.data.Fields.count;
import static io.fleetcal.report.data.Fields.number;
import static io.fleetcal.report.data.Fields.text;
import static io.fleetcal.report.data.Fields.texts;
import static io.fleetcal.report.data.Figures.grouped;
import static io.fleetcal.report.data.Figures.rounded;
import static io.fleetcal.report.data.Selection.isIn;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.when;

import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.config.FleetSpec;
import io.fleetcal.conformity.Limits;
import io.fleetcal.job.fleet.AlertRules;
import io.fleetcal.job.fleet.Schemas;
import io.fleetcal.numeric.Rounding;
import io.fleetcal.report.data.Figures;
import io.fleetcal.report.data.FinishedRun;
import io.fleetcal.report.html.Html;
import io.fleetcal.report.html.HtmlTable;
import io.fleetcal.report.html.PageParts;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** The head of a fleet's report: the counts, and the worst cases of each kind. */
final class Triage {

  /** Instruments shown in full when none is named, to keep the page short. */
  private static final int CARDS = 8;

  private static final String OUT = "p_conform < " + AlertRules.LIKELY_OUT;
  private static final String OK = "status = 'ok' and ";
  private static final String CONFLICT = "status = 'conflict'";
  private static final String UNSOLVED = "status not in ('ok', 'conflict')";

  private final FinishedRun run;
  private final Dataset<Row> instruments;

  private final VerdictLists verdicts;
  private final List<Row> types;
  private final List<Row> out;
  private final List<Row> conflicts;
  private final List<Row> due;

  Triage(FinishedRun run) {
    this.run = run;
    instruments = run.table(Schemas.INSTRUMENTS);
    verdicts = new VerdictLists(run);

    String now = "due <= date'" + run.today() + "'";
    String soon = "due <= date'" + run.today().plusDays(AlertRules.DAYS_SOON) + "'";
    String others = "(%s) and (%s) is not true".formatted(soon, OUT);
    types =
        instruments
            .groupBy("type")
            .agg(
                expr("count(*) as n"),
                countIf(OUT, "out"),
                countIf(CONFLICT, "conflict"),
                countIf("(%s) and (%s) is not true".formatted(now, OUT), "due"),
                countIf(others + " and not " + now, "soon"),
                countIf(others, "others"),
                countIf(UNSOLVED, "unsolved"),
                countIf(
                    OK
                        + "p_conform is not null and (%s or %s or %s) is not true"
                            .formatted(now, OUT, VerdictLists.fails("as_found")),
                    "fine"),
                countIf(OK + "p_conform is null", "unjudged"),
                expr("sum(visits) as visits"),
                expr("sum(conflicts) as conflicts"))
            .orderBy("type")
            .collectAsList();
    out = worst(OUT, "out", col("p_conform"));
    conflicts = worst(CONFLICT, "conflict", col("last_visit").desc());
    due = worst(others, "others", col("due"));
  }

  /** The counts of each type. */
  List<Row> types() {
    return types;
  }

  /** The named instruments, or else the worst of each kind in turn, then the next to fall due. */
  List<Row> mostImportant(List<String> named) {
    if (!named.isEmpty()) {
      return named(named);
    }
    Set<Row> chosen = new LinkedHashSet<>();
    List<Row> found = named(verdicts.instruments());
    for (int rank = 0; rank < CARDS; rank++) {
      for (List<Row> list : List.of(found, out, conflicts, due)) {
        if (rank < list.size()) {
          chosen.add(list.get(rank));
        }
      }
    }
    if (chosen.size() < CARDS) {
      chosen.addAll(
          instruments
              .where("status in ('ok', 'conflict')")
              .orderBy(
                  col("due").asc_nulls_last(),
                  col("p_conform").asc_nulls_last(),
                  col("instrument_id"))
              .takeAsList(CARDS));
    }
    return chosen.stream().limit(CARDS).toList();
  }

  private List<Row> named(List<String> ids) {
    return ids.isEmpty()
        ? List.of()
        : instruments.where(isIn("instrument_id", ids)).collectAsList().stream()
            .sorted(Comparator.comparingInt(row -> ids.indexOf(id(row))))
            .toList();
  }

  /** Instruments that have a card are linked to it. */
  Html html(Set<String> cards) {
    Suspects suspects = new Suspects(run);
    List<Row> reasons = PageParts.reasons(run.history("rejects"));
    Html lists =
        Html.group(
            verdicts.html(row -> link(row, cards)),
            outOfTolerance(cards),
            inConflict(cards),
            fallingDue(cards),
            suspects.html(),
            changed(cards),
            unsolved(),
            PageParts.rejects(reasons));
    return Html.group(
        Html.of(
            "div.tiles",
            verdicts.newFindings() == 0
                ? Html.group()
                : PageParts.tile(verdicts.newFindings(), "new finding(s)", "bad"),
            PageParts.tile(
                total("fine"), "fine, of " + Rounding.count(total("n"), "instrument"), ""),
            total("unjudged") == 0
                ? Html.group()
                : PageParts.tile(total("unjudged"), "without limits, so not judged", ""),
            PageParts.tile(total("out"), "likely out of tolerance", "bad"),
            PageParts.tile(total("due"), total("out") > 0 ? "more due now" : "due now", "warn"),
            PageParts.tile(
                total("soon"), "more due within " + AlertRules.DAYS_SOON + " days", "warn"),
            PageParts.tile(total("conflict"), "in conflict", "bad"),
            PageParts.tile(suspects.count(), "suspect standard(s)", "bad"),
            PageParts.tile(PageParts.total(reasons), "rejected row(s)", "warn")),
        Html.of("h2", "Needs attention"),
        lists.toString().isEmpty() ? Html.of("p", "Nothing.") : lists);
  }

  private Html outOfTolerance(Set<String> cards) {
    if (out.isEmpty()) {
      return Html.group();
    }
    Map<String, Row> outputs = new HashMap<>();
    run.table("summaries")
        .where(isIn("instrument_id", texts(out, "instrument_id")).and(col("p_conform").isNotNull()))
        .orderBy("p_conform", "quantity")
        .collectAsList()
        .forEach(row -> outputs.putIfAbsent(id(row), row));
    HtmlTable table =
        new HtmlTable(
            "Instrument",
            "Type",
            "Output",
            "#Estimate",
            "#u",
            "#" + PageParts.level(run.coverage()) + " interval",
            "#Limits",
            "#Conforms",
            "Last visit");
    for (Row row : out) {
      Row output = outputs.get(id(row));
      // It may fail its tolerance, or its limits only when they are taken together.
      if (output == null || !(number(output, "p_conform") < AlertRules.LIKELY_OUT)) {
        table.row(
            link(row, cards),
            text(row, "type"),
            "",
            "",
            "",
            "",
            "",
            Html.of("span.bad", Rounding.probability(number(row, "p_conform"))),
            run.day(row.getAs("last_visit")));
      } else {
        Limits limits =
            PageParts.limitsOf(
                run.job().require("types").get(text(row, "type")), text(output, "quantity"));
        table.row(
            link(row, cards),
            text(row, "type"),
            Figures.withUnit(text(output, "quantity"), text(output, "unit")),
            rounded(output, "estimate"),
            Rounding.u(number(output, "u")),
            PageParts.interval(output, "low", "high"),
            PageParts.limits(limits),
            Html.of("span.bad", Rounding.probability(number(row, "p_conform"))),
            run.day(row.getAs("last_visit")));
      }
    }
    return table.section(
        "Likely out of tolerance",
        "More likely outside their limits than inside.",
        total("out"),
        "instruments");
  }

  private Html inConflict(Set<String> cards) {
    if (conflicts.isEmpty()) {
      return Html.group();
    }
    Map<String, Row> latest = new HashMap<>();
    run.history("visits")
        .where(isIn("instrument_id", texts(conflicts, "instrument_id")).and(col("conflict")))
        .groupBy("instrument_id")
        .agg(expr("max(struct(time, adjusted, chi2, dof, p_value, message)) as last"))
        .select("instrument_id", "last.*")
        .collectAsList()
        .forEach(row -> latest.put(id(row), row));
    HtmlTable table =
        new HtmlTable(
            "Instrument",
            "Type",
            "Visit",
            "#χ²",
            "#dof",
            "#p-value",
            "#Conforms",
            "#Conflicts so far",
            "Why");
    for (Row row : conflicts) {
      Row visit = latest.get(id(row));
      table.row(
          link(row, cards),
          text(row, "type"),
          run.day(visit == null ? row.getAs("last_visit") : visit.getAs("time")),
          visit == null ? "" : Rounding.fixed(number(visit, "chi2"), 1),
          visit == null ? "" : text(visit, "dof"),
          visit == null ? "" : Rounding.significant(number(visit, "p_value"), 2),
          Rounding.probability(number(row, "p_conform")),
          grouped(count(row, "conflicts")),
          visit == null ? "" : text(visit, "message"));
    }
    return table.section(
        "In conflict",
        "The latest visit, or the as-found visit before its adjustment, disagrees with the instrument's history. Look for damage, an unrecorded adjustment, a typing error or a faulty standard.",
        total("conflict"),
        "instruments");
  }

  private Html fallingDue(Set<String> cards) {

    HtmlTable table = new HtmlTable("Instrument", "Type", "Due", "Why", "#Conforms", "Last visit");
    for (Row row : due) {
      table.row(
          link(row, cards),
          text(row, "type"),
          InstrumentCard.isDue(row, run)
              ? Html.of(
                  "span.warn",
                  text(row, "overdue_since").isEmpty()
                      ? "now"
                      : "since " + text(row, "overdue_since"))
              : text(row, "due"),
          text(row, "due_reason").replace('_', ' '),
          Rounding.probability(number(row, "p_conform")),
          run.day(row.getAs("last_visit")));
    }
    return table.section(
        "Falling due",
        "They are due, or will be within %s days.%s"
            .formatted(
                AlertRules.DAYS_SOON,
                out.isEmpty() ? "" : " Those likely out of tolerance are due too."),
        total("others"),
        "instruments");
  }

  private Html changed(Set<String> cards) {
    Dataset<Row> crossed =
        run.table("changes")
            .join(
                instruments.select(col("instrument_id"), reliability().as("reliability")),
                "instrument_id")
            .where("(p_conform_before < reliability) <> (p_conform < reliability)");
    List<Row> rows =
        crossed.orderBy("p_conform", "instrument_id", "quantity").takeAsList(PageParts.LISTED);
    if (rows.isEmpty()) {
      return Html.group();
    }
    HtmlTable table =
        new HtmlTable(
            "Instrument", "Output", "Cause", "#Before", "#Now", "#Conformed", "#Conforms");
    for (Row row : rows) {
      table.row(
          link(row, cards),
          text(row, "quantity"),
          text(row, "cause"),
          Rounding.value(number(row, "estimate_before"), number(row, "u_before")),
          Rounding.value(number(row, "estimate"), number(row, "u")),
          Rounding.probability(number(row, "p_conform_before")),
          Rounding.probability(number(row, "p_conform")));
    }
    return table.section(
        "Changed conformance",
        "These crossed the required reliability since the run before.",
        crossed.count(),
        "changes");
  }

  private Html unsolved() {
    List<Row> rows = worst(UNSOLVED, "unsolved", col("status").equalTo("no_records"));
    HtmlTable table = new HtmlTable("Instrument", "Type", "Status", "Why");
    for (Row row : rows) {
      table.row(
          id(row), text(row, "type"), Html.of("code", text(row, "status")), text(row, "message"));
    }
    return table.section(
        "No result from records",
        "These have no records, too few, or could not be solved.",
        total("unsolved"),
        "instruments");
  }

  private List<Row> worst(String condition, String count, Column order) {
    return total(count) == 0
        ? List.of()
        : instruments
            .where(condition)
            .orderBy(order, col("p_conform"), col("instrument_id"))
            .takeAsList(PageParts.LISTED);
  }

  /** Of a row of {@code instruments}: its type's, or else the job's. */
  private Column reliability() {
    FleetSpec spec = run.calibration().spec();
    Column reliability = lit(spec.reliability());
    for (InstrumentType type : spec.types().values()) {
      reliability =
          when(col("type").equalTo(type.name()), type.schedule().reliabilityOr(spec.reliability()))
              .otherwise(reliability);
    }
    return reliability;
  }

  private long total(String column) {
    return types.stream().mapToLong(row -> count(row, column)).sum();
  }

  private static Column countIf(String condition, String name) {
    return expr("count_if(" + condition + ")").as(name);
  }

  private static Object link(Row row, Set<String> cards) {
    return cards.contains(id(row))
        ? Html.of("a", id(row)).with("href", "#" + InstrumentCard.anchor(id(row)))
        : id(row);
  }

  private static String id(Row row) {
    return text(row, "instrument_id");
  }
}
