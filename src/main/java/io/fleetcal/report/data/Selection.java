package io.fleetcal.report.data;

import static org.apache.spark.sql.functions.col;

import io.fleetcal.InputException;
import io.fleetcal.lake.text.Characters;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** The instruments and the row ids that the user named. An empty list restricts nothing. */
public record Selection(List<String> instruments, List<String> ids) {

  /** The rows of each are gathered on the driver. */
  private static final int MAX_NAMED = 200;

  public Selection {
    instruments = asStored(instruments);
    ids = asStored(ids);
    if (instruments.size() + ids.size() > MAX_NAMED) {
      throw new InputException("name at most " + MAX_NAMED + " instruments or ids at a time");
    }
  }

  /** A terminal may send a letter and its accent as two characters, where the tables have one. */
  private static List<String> asStored(List<String> typed) {
    return typed.stream().map(Characters::trimmed).distinct().toList();
  }

  public boolean isEmpty() {
    return instruments.isEmpty() && ids.isEmpty();
  }

  public List<String> all() {
    return Stream.concat(instruments.stream(), ids.stream()).distinct().toList();
  }

  /** The rows that mention one of the named; a pair needs only one of its two. */
  public Dataset<Row> filter(Dataset<Row> table, String name) {
    Dataset<Row> kept = keep(table, name, instruments, "instrument_id", "id");
    return keep(kept, name, ids, "id", "instrument_id");
  }

  private static Dataset<Row> keep(
      Dataset<Row> table, String name, List<String> values, String... keys) {
    if (values.isEmpty()) {
      return table;
    }
    List<String> columns = List.of(table.columns());
    for (String key : keys) {
      if (columns.contains(key)) {
        return table.where(isIn(key, values));
      }
      if (columns.contains(key + "_a")) {
        return table.where(isIn(key + "_a", values).or(isIn(key + "_b", values)));
      }
    }
    throw new InputException(
        "the table " + name + " has no column " + keys[0] + " to select by. Use --where instead.");
  }

  public static Column isIn(String column, List<String> values) {
    return col(column).isin(values.toArray());
  }

  /** For a table of pairs, whose columns {@code key}_a and {@code key}_b name the two. */
  public static Column bothIn(String key, List<String> values) {
    return isIn(key + "_a", values).and(isIn(key + "_b", values));
  }

  /** Refuses a name that is not among those found. */
  public static void requireAll(List<String> named, List<String> found, String noun) {
    for (String name : named) {
      if (!found.contains(name)) {
        throw new InputException(
            "the run has no " + noun + " '" + name + "'. 'fleetcal show' lists those it has.");
      }
    }
  }
}
