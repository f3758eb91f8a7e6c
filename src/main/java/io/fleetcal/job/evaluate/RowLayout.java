package io.fleetcal.job.evaluate;

import io.fleetcal.distribution.Columns;
import io.fleetcal.lake.input.ColumnKind;
import io.fleetcal.lake.input.ColumnRequest;
import io.fleetcal.lake.table.Rejects;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/**
 * The places in a row of {@code measurements}: id, group, the numbers, the lists, the reader's
 * three columns for a problem, and the number of rows with the same id.
 */
final class RowLayout implements Serializable {
  static final int ID = 0;
  static final int GROUP = 1;
  private static final int FIRST_NUMBER = 2;

  private final List<String> names = new ArrayList<>(List.of("id", "group"));
  private final Map<String, Integer> numbers = new HashMap<>();
  private final Map<String, Integer> lists = new HashMap<>();
  private final Set<String> mayBeEmpty;

  /** Why a row is not used. */
  record Problem(String reason, String message) {}

  RowLayout(
      Collection<String> numberColumns,
      Collection<String> listColumns,
      Collection<String> mayBeEmpty) {
    this.mayBeEmpty = Set.copyOf(mayBeEmpty);
    numberColumns.forEach(name -> numbers.put(name, FIRST_NUMBER + numbers.size()));
    listColumns.forEach(name -> lists.put(name, FIRST_NUMBER + numbers.size() + lists.size()));
    names.addAll(numberColumns);
    names.addAll(listColumns);
  }

  List<ColumnRequest> wanted() {
    List<ColumnRequest> wanted = new ArrayList<>();
    wanted.add(ColumnRequest.required("id", ColumnKind.TEXT));
    wanted.add(ColumnRequest.optional("group", ColumnKind.TEXT));
    for (int i = FIRST_NUMBER; i < names.size(); i++) {
      wanted.add(
          ColumnRequest.required(names.get(i), isList(i) ? ColumnKind.NUMBERS : ColumnKind.NUMBER));
    }
    return wanted;
  }

  /** What is wrong with the row whatever the model makes of it. */
  @Nullable Problem problem(Row row) {
    int reason = names.size();
    if (!row.isNullAt(reason)) {
      return new Problem(row.getString(reason), row.getString(reason + 1));
    }
    for (int i = 0; i < reason; i++) {
      if (i != GROUP
          && row.isNullAt(i)
          && (i == ID || isList(i) || !mayBeEmpty.contains(names.get(i)))) {
        return new Problem(
            "missing_value", "The column '" + names.get(i) + "' is empty. Fill it in.");
      }
    }
    long copies = row.getLong(reason + 3);
    return copies == 1
        ? null
        : new Problem(
            "duplicate_id",
            copies + " rows have the id '" + row.getString(ID) + "'. Give each its own.");
  }

  /** The values of a row that has no problem. */
  Columns values(Row row) {
    return new Values(this, row);
  }

  String json(Row row) {
    int raw = names.size() + 2;
    if (!row.isNullAt(raw)) {
      return row.getString(raw);
    }
    List<@Nullable Object> values = new ArrayList<>();
    for (int i = 0; i < names.size(); i++) {
      values.add(isList(i) && !row.isNullAt(i) ? row.getList(i) : row.get(i));
    }
    return Rejects.json(names, values);
  }

  private boolean isList(int place) {
    return place >= FIRST_NUMBER + numbers.size();
  }

  private record Values(RowLayout layout, Row row) implements Columns, Serializable {
    @Override
    public double number(String name) {
      int place = Objects.requireNonNull(layout.numbers.get(name), name);
      return row.isNullAt(place) ? Double.NaN : row.getDouble(place);
    }

    @Override
    public double[] list(String name) {
      List<@Nullable Double> items =
          row.getList(Objects.requireNonNull(layout.lists.get(name), name));
      return items.stream().mapToDouble(item -> item == null ? Double.NaN : item).toArray();
    }
  }
}
