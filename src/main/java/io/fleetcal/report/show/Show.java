package io.fleetcal.report.show;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;

import io.fleetcal.calibration.posterior.PosteriorForm;
import io.fleetcal.job.Context;
import io.fleetcal.job.TextTable;
import io.fleetcal.lake.storage.SqlFault;
import io.fleetcal.lake.text.SqlText;
import io.fleetcal.lake.xlsx.WorkbookFile;
import io.fleetcal.numeric.Rounding;
import io.fleetcal.report.data.Fields;
import io.fleetcal.report.data.Figures;
import io.fleetcal.report.data.FinishedRun;
import io.fleetcal.report.data.Selection;
import io.fleetcal.report.html.Matrix;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.RuntimeConfig;
import org.jspecify.annotations.Nullable;

/** Prints one table of a run, or a correlation matrix. */
public final class Show {
  public enum Format {
    TEXT,
    CSV,
    JSON,
    XLSX
  }

  /** Whether a CSV export guards text that a spreadsheet would change or run. */
  public enum CsvText {
    GUARDED,
    VERBATIM
  }

  /** Whose rows of a log are shown. */
  public enum Scope {
    THIS_RUN,
    ALL_NIGHTS
  }

  private static final String ANSI = "spark.sql.ansi.enabled";

  /** About a screenful. */
  private static final int ROWS_FOR_PEOPLE = 50;

  /** More would push the results off the screen. */
  private static final int CONFLICTS = 10;

  /** Aligned text is gathered on the driver; an export is streamed, and has no limit. */
  private static final int MOST_ROWS_FOR_PEOPLE = 100_000;

  /** The columns that order a table, where it has them. */
  private static final List<String> KEYS =
      List.of(
          "id",
          "id_a",
          "instrument_id",
          "instrument_id_a",
          "standard_id",
          "valid_from",
          "term",
          "type",
          "kind",
          "quantity",
          "quantity_a",
          "id_b",
          "instrument_id_b",
          "quantity_b",
          "method",
          "share",
          "input",
          "time",
          "adjusted",
          "source",
          "source_a",
          "source_b",
          "reason",
          "setting",
          "noise",
          "readings",
          "approach",
          "low",
          "row");

  private final Context context;
  private final PrintWriter out;
  private final FinishedRun run;
  private final Format format;
  private final CsvText csvText;
  private final @Nullable WorkbookFile workbook;

  /** The workbook is where the format XLSX goes, and null for any other. */
  public Show(
      Context context,
      PrintWriter out,
      FinishedRun run,
      Format format,
      CsvText csvText,
      @Nullable WorkbookFile workbook) {
    this.workbook = workbook;
    this.context = context;
    this.out = out;
    this.run = run;
    this.format = format;
    this.csvText = csvText;
  }

  /** Prints a table: with no name the run's main one, and with no limit a screenful or all. */
  public void table(
      @Nullable String asked,
      Scope scope,
      Selection selection,
      @Nullable String where,
      @Nullable Integer limit) {
    boolean history = scope == Scope.ALL_NIGHTS;
    String name = asked != null ? asked : history ? "visits" : run.mainTable();
    Dataset<Row> table = selection.filter(history ? run.history(name) : run.table(name), name);
    if (where != null) {
      table = filter(table, where);
    }
    List<String> columns = new ArrayList<>(List.of(table.columns()));
    Dataset<Row> sorted = table.orderBy(order(table));
    if (format != Format.TEXT) {
      export(name, columns, (limit == null ? sorted : sorted.limit(limit)).toLocalIterator());
      return;
    }
    int most = limit == null ? ROWS_FOR_PEOPLE : Math.min(limit, MOST_ROWS_FOR_PEOPLE);
    List<Row> rows = sorted.takeAsList(most);
    if (!history) {
      columns.remove("run_id");
    }

    out.print(Printout.of(columns, rows, run::minute));
    long total = rows.size() < most ? rows.size() : table.count();
    if (total > rows.size()) {
      out.printf(
          "%n%s of %s. Narrow them with --instrument, --id or --where, or use --limit or --format csv.%n",
          Figures.grouped(rows.size()), Rounding.count(total, "row"));
    } else if (total == 0) {
      out.println("(no rows)");
    }
    if (name.equals("summaries") && !selection.isEmpty()) {
      printConflicts(rows);
    }
    if (asked == null && !history) {
      out.printf(
          "%nThis is %s. Run %s has: %s.%n", name, run.id(), String.join(", ", run.tables()));
    }
  }

  /**
   * Under the results of named instruments: the visits that a mixture explains by a shock or a
   * blunder.
   */
  private void printConflicts(List<Row> summaries) {
    List<Row> mixtures =
        summaries.stream()
            .filter(
                row ->
                    Fields.has(row, "posterior")
                        && Fields.text(row, "posterior").equals(PosteriorForm.MIXTURE.code()))
            .toList();
    if (mixtures.isEmpty()) {
      return;
    }
    List<Row> visits =
        run.history("visits")
            .where(
                Selection.isIn("instrument_id", Fields.texts(mixtures, "instrument_id"))
                    .and(col("conflict")))
            .orderBy(col("time").desc(), col("instrument_id"), col("adjusted").desc())
            .takeAsList(CONFLICTS + 1);
    if (!visits.isEmpty()) {
      out.println();
    }
    for (Row visit : visits.stream().limit(CONFLICTS).toList()) {
      out.printf(
          "%s on %s: %s.%n",
          Fields.text(visit, "instrument_id"),
          run.day(visit.getAs("time")),
          Fields.text(visit, "message"));
    }
    if (visits.size() > CONFLICTS) {
      out.println("For earlier conflicts, use: visits --history --where conflict");
    }
  }

  public void matrix(Selection selection) {
    Map<String, Matrix> matrices = new Matrices(run).of(selection, context);
    if (format == Format.TEXT) {
      matrices.forEach((method, matrix) -> print(method, matrix));
      return;
    }
    List<String> labels =
        matrices.values().stream().flatMap(m -> m.labels().stream()).distinct().toList();
    boolean hasMethods = !matrices.containsKey("");
    List<String> columns =
        new ArrayList<>(hasMethods ? List.of("method", "name") : List.of("name"));
    columns.addAll(labels);
    List<Row> rows = new ArrayList<>();
    matrices.forEach(
        (method, matrix) -> {
          for (String a : matrix.labels()) {
            List<@Nullable Object> cells =
                new ArrayList<>(hasMethods ? List.of(method, a) : List.of(a));
            labels.forEach(
                b -> cells.add(Double.isNaN(matrix.get(a, b)) ? null : matrix.get(a, b)));
            rows.add(RowFactory.create(cells.toArray()));
          }
        });
    export("correlations", columns, rows.iterator());
  }

  private void print(String method, Matrix matrix) {
    List<String> header = new ArrayList<>(List.of(method));
    header.addAll(matrix.labels());
    TextTable table = new TextTable(header);
    for (String a : matrix.labels()) {
      List<String> cells = new ArrayList<>(List.of(a));
      matrix.labels().forEach(b -> cells.add(Rounding.fixed(matrix.get(a, b), 3)));
      table.row(cells);
    }
    out.println(table);
  }

  private void export(String name, List<String> columns, Iterator<Row> rows) {
    if (workbook != null) {
      Export.xlsx(name, columns, rows, workbook, out);
    } else if (format == Format.CSV) {
      Export.csv(columns, rows, csvText, out);
    } else {
      Export.json(columns, rows, out);
    }
  }

  /** Without ANSI mode, as in a job's 'where': id = 7 must not fail on an id that is no number. */
  private static Dataset<Row> filter(Dataset<Row> table, String where) {
    RuntimeConfig conf = table.sparkSession().conf();
    String before = conf.get(ANSI);
    conf.set(ANSI, "false");
    try {
      return SqlFault.explained(
          () -> table.where(SqlText.withComposedLiterals(where)),
          cause ->
              "--where %s: %s The table has the columns %s. Put text in single quotes."
                  .formatted(where, cause, String.join(", ", table.columns())));
    } finally {
      conf.set(ANSI, before);
    }
  }

  /** Puts the id 2 before the id 10. A cast would throw and catch in every comparison of names. */
  public static Column numerically(String id) {
    return expr("if(%1$s >= '0' and %1$s < ':', length(%1$s), null)".formatted(id))
        .asc_nulls_last();
  }

  public static Column[] order(Dataset<Row> table) {
    List<String> columns = List.of(table.columns());
    List<Column> order = new ArrayList<>();
    for (String key : KEYS.stream().filter(columns::contains).toList()) {
      if (key.matches("(instrument_)?id(_a|_b)?")) {
        order.add(numerically(key));
      }
      order.add(
          switch (key) {
            case "kind" ->
                expr("array_position(array('parameter', 'drift', 'output', 'input'), kind)");
            case "share" -> col(key).desc();
            default -> col(key);
          });
    }
    return order.isEmpty() ? new Column[] {col(columns.get(0))} : order.toArray(Column[]::new);
  }
}
