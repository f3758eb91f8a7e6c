package io.fleetcal.report;

import static io.fleetcal.report.data.Fields.number;
import static io.fleetcal.report.data.Fields.text;
import static io.fleetcal.report.data.Figures.grouped;
import static org.apache.spark.sql.functions.col;

import io.fleetcal.numeric.Rounding;
import io.fleetcal.report.data.Fields;
import io.fleetcal.report.data.FinishedRun;
import io.fleetcal.report.html.Html;
import io.fleetcal.report.html.HtmlTable;
import io.fleetcal.report.html.PageParts;
import java.util.List;
import org.apache.spark.sql.Row;

/** The standards whose certificate the fleet's records speak against. */
final class Suspects {

  /** Bounds what is brought to the driver. */
  private static final int MOST = 10_000;

  private final FinishedRun run;
  private final List<Row> rows;

  Suspects(FinishedRun run) {
    this.run = run;
    rows =
        run.table("standards")
            .where("suspect")
            .orderBy(col("conflicts").desc(), col("standard_id"), col("valid_from"), col("term"))
            .takeAsList(MOST);
  }

  long count() {
    return rows.stream().map(row -> text(row, "standard_id")).distinct().count();
  }

  Html html() {

    boolean isLearnt = rows.stream().anyMatch(row -> number(row, "estimate") != 0);

    HtmlTable table =
        new HtmlTable(
            "Standard",
            "Certificate from",
            "Term",
            "#Certified u",
            "#Error found (u)",
            "#Instruments",
            "#Conflicts");
    for (Row row : rows.stream().limit(PageParts.LISTED).toList()) {
      table.row(
          text(row, "standard_id"),
          run.day(row.getAs("valid_from")),
          text(row, "term"),
          Rounding.u(number(row, "certified_u")),
          isLearnt
              ? Rounding.value(number(row, "estimate"), number(row, "u"))
                  + " ("
                  + Rounding.u(number(row, "u"))
                  + ")"
              : "",
          grouped(Fields.count(row, "instruments")),
          grouped(Fields.count(row, "conflicts")));
    }
    return table.section(
        "Suspect standards",
        isLearnt
            ? "The fleet shows these to be off their certificates, or they took part in many conflicts."
            : "These certificates took part in many conflicts. A run with learning: fleet estimates their errors.",
        rows.size(),
        "standards");
  }
}
