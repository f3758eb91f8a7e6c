package io.fleetcal.lake.input;

import io.fleetcal.config.TableSpec;
import io.fleetcal.lake.file.Cell;
import io.fleetcal.lake.file.Cursor;
import io.fleetcal.lake.input.SqlViews.View;
import io.fleetcal.lake.text.MissingCodes;
import io.fleetcal.lake.text.Unreadable;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What is done to a file's rows before their columns are mapped: comments are passed over, empty
 * cells filled from above, and the codes of {@code missing} emptied, in that order.
 *
 * @param commentField the last field in which a comment may begin, or -1 if the format has none
 * @param otherCells the other required cells; one that can be read shows that a row is no comment
 * @param filled the fields of {@code fill_down}
 */
record RowRules(int commentField, List<View> otherCells, Set<Integer> filled)
    implements Serializable {
  /**
   * What labels a row that sums up those above it. Filled from them, it would pass for a record.
   */
  private static final Pattern TOTAL =
      Pattern.compile(
          "(?i)((grand |sub-?)?totals?|sum|mean|average|avg|median|(std?|standard)\\.? ?dev(iation)?"
              + "|summe|gesamt|mittelwert|durchschnitt|standardabweichung|somme|moyenne)\\.?:?");

  static RowRules of(TableFile file, ColumnPlan columns, TableSpec spec) {
    int first =
        file.format().preamble() == null
            ? -1
            : (int) file.names().stream().takeWhile(String::isEmpty).count();
    List<View> required = new ArrayList<>();
    List<View> optional = new ArrayList<>();
    Set<Integer> filled = new TreeSet<>();
    List<String> unread = new ArrayList<>(spec.layout().fillDown());
    for (ColumnPlan.Entry entry : columns.entries()) {
      List<ColumnRequest> requests = entry.conversion().requests();
      for (int i = 0; i < requests.size(); i++) {
        ValueReader reader = entry.conversion().readers().get(i);
        for (int field : entry.binding().fieldsOf(i)) {
          if (field != first && field < file.format().fields().size()) {
            // What SQL can read is not known, so any text will do for it.
            (requests.get(i).isRequired() ? required : optional)
                .add(
                    new View(
                        field,
                        entry.computed().containsKey(i) ? reader.as(ColumnKind.TEXT) : reader));
          }
        }
        if (spec.layout().fillDown().contains(requests.get(i).name())) {
          filled.addAll(entry.binding().fieldsOf(i));
          unread.remove(requests.get(i).name());
        }
      }
    }
    for (String name : unread) {
      spec.entries()
          .forEach(
              entry ->
                  filled.add(
                      Names.find(
                          file.names(), entry.columns().getOrDefault(name, name), file.place(0))));
    }
    filled.remove(Names.ABSENT);
    return new RowRules(first, required.isEmpty() ? optional : required, filled);
  }

  /** Whether the file must be read from its first row to its last by one task. */
  boolean needsOrder() {
    return !filled.isEmpty();
  }

  Cursor applied(Cursor rows, ColumnPlan columns, Tally tally) {
    Map<Integer, Object> above = new HashMap<>();
    return new Cursor() {
      @Override
      public @Nullable Stored next() throws IOException {
        Stored row = rows.next();
        for (; row != null && isComment(row.values()); row = rows.next()) {
          tally.add(Tally.Kind.COMMENT_LINES);
        }
        if (row == null) {
          return null;
        }
        @Nullable Object[] values = row.values();
        for (int field : filled.isEmpty() || isTotal(values) ? Set.<Integer>of() : filled) {
          Object value = values[field];
          if (value == null || (value instanceof String text && text.isBlank())) {
            values[field] = above.get(field);
          } else {
            above.put(field, value);
          }
        }
        for (int field : columns.coded()) {
          values[field] = isCode(values[field], columns.missing()) ? null : values[field];
        }
        return row;
      }

      @Override
      public void close() throws IOException {
        rows.close();
      }
    };
  }

  static boolean isCode(@Nullable Object value, MissingCodes missing) {
    if (value instanceof Cell cell && cell.kind() == Cell.Kind.NUMBER) {
      return missing.matches(cell.number());
    }
    if (value instanceof Number number) {
      // A float32 stands for its shortest decimal.
      return missing.matches(
          value instanceof Float ? Double.parseDouble(value.toString()) : number.doubleValue());
    }
    return (value instanceof String || value instanceof Cell)
        && missing.matches(value.toString().strip());
  }

  private static boolean isTotal(@Nullable Object[] values) {
    return Arrays.stream(values)
        .filter(Objects::nonNull)
        .limit(1)
        .anyMatch(first -> TOTAL.matcher(first.toString()).matches());
  }

  private boolean isComment(@Nullable Object[] values) {
    for (int field = 0; field <= commentField; field++) {
      if (values[field] != null) {
        String text = String.valueOf(values[field]);
        return text.startsWith("#")
            && !Cell.isError(text)
            && otherCells.stream()
                .noneMatch(cell -> isReadable(values[cell.field()], text, cell.reader()));
      }
    }
    return false;
  }

  /** A comment in merged cells stands in the other columns too. */
  private static boolean isReadable(@Nullable Object value, String comment, ValueReader reader) {
    try {
      return !comment.equals(String.valueOf(value)) && reader.read(value) != null;
    } catch (Unreadable e) {
      return e.isAmbiguous();
    }
  }
}
