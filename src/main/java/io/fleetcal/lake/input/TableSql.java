package io.fleetcal.lake.input;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;

import io.fleetcal.InputException;
import io.fleetcal.config.TableSpec;
import io.fleetcal.lake.input.Frame.Value;
import io.fleetcal.lake.storage.SqlFault;
import io.fleetcal.lake.text.SqlText;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RuntimeConfig;

/** Applies a table's {@code columns} and {@code where}: from stored fields to requested columns. */
final class TableSql {
  private static final String OWN = "_fleetcal_";

  private final TableSpec spec;
  private final List<ColumnRequest> requests;
  private final ZoneId zone;
  private final Predicate<String> isColumn;

  /** The predicate tells whether any file of the table has a column of that name. */
  TableSql(TableSpec spec, List<ColumnRequest> requests, ZoneId zone, Predicate<String> isColumn) {
    this.spec = spec;
    this.requests = requests;
    this.zone = zone;
    this.isColumn = isColumn;
  }

  Frame apply(Frame stored, Binding binding, Map<Integer, ValueReader> typed, List<String> names) {
    if (!binding.hasSql()) {
      List<Value> values =
          binding.sources().stream()
              .map(source -> source.isField() ? stored.values().get(source.field()) : Value.NULL)
              .toList();
      return new Frame(stored.rows(), values, stored.place(), stored.fault());
    }
    RuntimeConfig conf = stored.rows().sparkSession().conf();
    // Spark 3.5 would otherwise stop at a time that its older parser read differently.
    conf.set("spark.sql.legacy.timeParserPolicy", "CORRECTED");
    // Spark fixes these as it analyses. Without ANSI mode a bad value gives null, and stops
    // nothing.
    Map<String, String> settings =
        Map.of(
            "spark.sql.ansi.enabled", "false",
            "spark.sql.caseSensitive", "true",
            "spark.sql.session.timeZone", zone.getId());
    synchronized (TableSql.class) {
      Map<String, String> before = new HashMap<>();
      settings.forEach((key, value) -> before.put(key, conf.get(key)));
      settings.forEach(conf::set);
      try {
        try {
          return evaluate(stored, binding, typed, names, Set.of());
        } catch (InputException e) {
          return evaluate(stored, binding, typed, names, absentColumns(binding));
        }
      } finally {
        before.forEach(conf::set);
      }
    }
  }

  /** The words that are columns of other files, and so null in these. */
  private Set<String> absentColumns(Binding binding) {
    Set<String> words = new TreeSet<>(SqlText.words(spec.where() == null ? "" : spec.where()));
    spec.columns().values().forEach(sql -> words.addAll(SqlText.words(sql)));
    words.removeIf(word -> binding.words().containsKey(word) || !isColumn.test(word));
    return words;
  }

  private Frame evaluate(
      Frame stored,
      Binding binding,
      Map<Integer, ValueReader> typed,
      List<String> names,
      Set<String> absent) {
    List<Column> visible = new ArrayList<>();
    Column fault = stored.fault();
    for (Map.Entry<String, Integer> word : binding.words().entrySet()) {
      Column column = stored.values().get(word.getValue()).column();
      ValueReader reader = typed.get(word.getValue());
      if (reader != null && !binding.isRequested(word.getValue())) {
        fault = coalesce(fault, StoredFrames.fault(column, reader, names.get(word.getValue())));
      }
      visible.add(
          (reader == null ? column : StoredFrames.parsed(column, reader)).as(word.getKey()));
    }
    absent.forEach(word -> visible.add(lit(null).as(word)));
    Column isSpoilt = fault.isNotNull();
    List<Column> results = new ArrayList<>();
    for (int i = 0; i < binding.sources().size(); i++) {
      int field = binding.sources().get(i).field();
      Value value = field == Names.ABSENT ? Value.NULL : stored.values().get(field);
      visible.add(value.column().as(OWN + i));
      results.add(col(OWN + i));
      ValueReader reader = typed.get(field);
      if (reader != null) {
        isSpoilt = isSpoilt.or(StoredFrames.fault(value.column(), reader, "").isNotNull());
      }
    }
    visible.addAll(
        List.of(
            stored.place().as(OWN + "place"),
            fault.as(OWN + "fault"),
            isSpoilt.as(OWN + "spoilt")));
    Dataset<Row> all = stored.rows().select(visible.toArray(Column[]::new));
    Column anyFault = col(OWN + "fault");
    for (int i = 0; i < results.size(); i++) {
      String sql = binding.sources().get(i).sql();
      if (sql != null) {
        Dataset<Row> alone =
            analysed("columns", sql, names, () -> all.select(expr(sql).as("value")));
        ComputedColumn computed = ComputedColumn.of(requests.get(i), sql, all, alone);
        results.set(i, computed.value().as(OWN + i));
        anyFault = coalesce(anyFault, computed.fault());
      }
    }
    String where = binding.where();
    // A row that 'where' cannot judge for a bad value goes on, to be rejected rather than lost.
    Dataset<Row> chosen =
        where == null
            ? all
            : analysed(
                "where",
                where,
                names,
                () -> all.where(coalesce(expr(where).and(lit(true)), col(OWN + "spoilt"))));
    results.addAll(List.of(col(OWN + "place"), anyFault.as(OWN + "fault")));
    Dataset<Row> rows = chosen.select(results.toArray(Column[]::new));
    List<Value> values = new ArrayList<>();
    for (int i = 0; i < binding.sources().size(); i++) {
      values.add(Value.named(OWN + i, rows.schema().fields()[i].dataType()));
    }
    return new Frame(rows, values, col(OWN + "place"), col(OWN + "fault"));
  }

  private Dataset<Row> analysed(
      String key, String sql, List<String> names, Supplier<Dataset<Row>> step) {
    return SqlFault.explained(
        step,
        cause ->
            ("%s.%s: '%s' is %s valid Spark SQL: %s The table has the columns %s. In SQL, put a name"
                    + " with spaces in backticks, and text in single quotes.")
                .formatted(
                    spec.name(),
                    key,
                    sql,
                    key.equals("where") ? "not" : "neither a column nor",
                    cause,
                    String.join(", ", names)));
  }
}
