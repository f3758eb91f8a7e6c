package io.fleetcal.report.show;

import static io.fleetcal.report.data.Fields.having;
import static io.fleetcal.report.data.Fields.number;
import static io.fleetcal.report.data.Fields.text;
import static io.fleetcal.report.data.Fields.texts;
import static io.fleetcal.report.data.Selection.isIn;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;

import io.fleetcal.InputException;
import io.fleetcal.job.Context;
import io.fleetcal.report.data.FinishedRun;
import io.fleetcal.report.data.Selection;
import io.fleetcal.report.html.Matrix;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Finds the correlation matrix of the chosen instruments, rows or readings of a run. */
final class Matrices {

  /** Every pair is gathered on the driver. */
  private static final int MAX_SIZE = 400;

  /** About a wide terminal's worth, for when the user has chosen nothing. */
  private static final int UNASKED_SIZE = 24;

  private final FinishedRun run;
  private final boolean isFleet;
  private final boolean hasQuantities;
  private final String key;

  Matrices(FinishedRun run) {
    this.run = run;
    isFleet = run.command().equals("recalibrate");
    hasQuantities = !run.command().equals("correct");
    key = isFleet ? "instrument_id" : "id";
  }

  /** The matrix of each method; a run that has no two methods gives one, under "". */
  Map<String, Matrix> of(Selection selection, Context context) {
    Dataset<Row> pairs = run.table("correlations");
    List<Row> members = members(selection, context);
    List<String> ids = members.stream().map(row -> text(row, key)).distinct().toList();
    // The quantities of one instrument or row need no id in front.
    boolean isOne = hasQuantities && ids.size() == 1;
    BiFunction<Row, String, String> label =
        isOne ? (row, suffix) -> text(row, "quantity" + suffix) : this::label;
    Map<String, Matrix> matrices = new TreeMap<>();
    for (String method : members.stream().map(row -> text(row, "method")).distinct().toList()) {
      List<Row> own = having(members, "method", method);
      Matrix matrix = new Matrix(own.stream().map(row -> label.apply(row, "")).toList());
      own.stream()
          .filter(row -> !(number(row, "u") > 0))
          .forEach(row -> matrix.clear(label.apply(row, "")));
      matrices.put(method, matrix);
    }
    if (isFleet && !isOne) {
      matrices.values().forEach(matrix -> throughStandards(members, ids, matrix));
    }
    Column both = isAmong(key + "_a", ids).and(isAmong(key + "_b", ids));
    for (Row pair : withMethod(pairs).where(both).collectAsList()) {
      Matrix matrix = matrices.get(text(pair, "method"));
      if (matrix != null) {
        matrix.put(label.apply(pair, "_a"), label.apply(pair, "_b"), number(pair, "correlation"));
      }
    }
    return matrices;
  }

  private List<Row> members(Selection selection, Context context) {
    String name = hasQuantities ? "summaries" : "corrected";
    Dataset<Row> table = selection.filter(withMethod(run.table(name)), name);
    List<Row> members = table.orderBy(Show.order(table)).takeAsList(MAX_SIZE + 1);
    if (members.isEmpty()) {
      throw new InputException("no row of the table " + name + " matches, so there is no matrix");
    }
    if (members.size() <= MAX_SIZE && hasQuantities) {
      Selection.requireAll(
          selection.all(),
          texts(members, key),
          isFleet ? "results for the instrument" : "results for the row");
    }
    if (selection.isEmpty() && members.size() > UNASKED_SIZE) {
      String first = text(members.get(0), key);
      List<Row> few =
          hasQuantities ? having(members, key, first) : members.subList(0, UNASKED_SIZE);
      if (few.size() < members.size()) {
        context.warn(
            "showing only the first. Choose with " + (isFleet ? "--instrument." : "--id."));
      }
      members = few;
    }
    if (members.size() > MAX_SIZE) {
      throw new InputException("a matrix may have at most " + MAX_SIZE + " rows. Choose fewer.");
    }
    return members;
  }

  /** Two instruments covary by the sum of sensitivity, covariance and sensitivity. */
  private void throughStandards(List<Row> members, List<String> ids, Matrix matrix) {
    Dataset<Row> sensitivities = run.table("sensitivities").where(isIn(key, ids));
    Map<List<String>, Double> covariances = new HashMap<>();
    for (Row row :
        sensitivities
            .selectExpr(
                "instrument_id as instrument_id_a",
                "quantity as quantity_a",
                "source as source_a",
                "sensitivity as a")
            .join(run.table("source_covariances"), "source_a")
            .join(
                sensitivities.selectExpr(
                    "instrument_id as instrument_id_b",
                    "quantity as quantity_b",
                    "source as source_b",
                    "sensitivity as b"),
                "source_b")
            .groupBy("instrument_id_a", "quantity_a", "instrument_id_b", "quantity_b")
            .agg(expr("sum(a * covariance * b) as covariance"))
            .collectAsList()) {
      covariances.put(List.of(label(row, "_a"), label(row, "_b")), number(row, "covariance"));
    }
    for (Row a : members) {
      for (Row b : members) {
        if (text(a, key).compareTo(text(b, key)) < 0) {
          List<String> pair = List.of(label(a, ""), label(b, ""));
          double scale = number(a, "u") * number(b, "u");
          matrix.put(
              pair.get(0),
              pair.get(1),
              scale > 0 ? covariances.getOrDefault(pair, 0.0) / scale : Double.NaN);
        }
      }
    }
  }

  private Dataset<Row> withMethod(Dataset<Row> table) {
    return run.command().equals("evaluate") ? table : table.withColumn("method", lit(""));
  }

  /** A single evaluation's id may be null. */
  private static Column isAmong(String column, List<String> ids) {
    return ids.contains("") ? isIn(column, ids).or(col(column).isNull()) : isIn(column, ids);
  }

  private String label(Row row, String suffix) {
    String id = text(row, key + suffix);
    return hasQuantities ? id + " " + text(row, "quantity" + suffix) : id;
  }
}
