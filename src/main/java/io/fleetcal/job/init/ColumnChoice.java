package io.fleetcal.job.init;

import io.fleetcal.InputException;
import io.fleetcal.config.TableSpec.Decimal;
import io.fleetcal.job.init.Vocabulary.Strength;
import io.fleetcal.lake.text.Characters;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gives a sheet's columns their roles: as the user says, else by their headings, and never by
 * chance.
 */
final class ColumnChoice {
  static final String BY_HEADING = "by its heading";
  static final String BY_CONTENTS = "by its contents alone: check it";
  private static final String AS_GIVEN = "as given";

  private final List<SampledColumn> columns;
  private final Map<Role, List<Source>> given = new EnumMap<>(Role.class);
  private final Set<SampledColumn> taken = new HashSet<>();

  /**
   * Where a role's values come from.
   *
   * @param text a column's name, or Spark SQL
   * @param column null for SQL
   */
  record Source(String text, @Nullable SampledColumn column, String why) {
    static Source of(SampledColumn column, String why) {
      return new Source(column.name(), column, why);
    }

    String sql() {
      return column == null ? "(" + text + ")" : column.sql();
    }

    Heading heading() {
      return column == null ? Heading.of("") : column.heading();
    }

    /** NaN for SQL that is more than a number. */
    double number(int row) {
      return column == null ? SampledColumn.number(text, Decimal.POINT) : column.number(row);
    }

    boolean isGiven() {
      return why.equals(AS_GIVEN);
    }

    JobEntry as(String key) {
      return JobEntry.ofText(key, text, why);
    }
  }

  /** Each assignment is {@code role=NAME}, {@code role=SQL}, or {@code role=} for none. */
  ColumnChoice(List<SampledColumn> columns, List<String> assignments) {
    this.columns = columns;
    Map<String, Role> roles = new LinkedHashMap<>();
    EnumSet.complementOf(EnumSet.of(Role.OTHER)).forEach(role -> roles.put(role.key(), role));
    for (String assignment : assignments) {
      String[] parts = assignment.split("=", 2);
      Role role = roles.get(parts[0].strip());
      if (role == null || parts.length < 2) {
        throw new InputException(
            "--column %s: write it as reading=NAME, with one of these before the =: %s."
                .formatted(assignment, String.join(", ", roles.keySet())));
      }
      List<Source> sources = given.computeIfAbsent(role, unused -> new ArrayList<>());
      if (!parts[1].isBlank()) {
        sources.add(take(named(Characters.trimmed(parts[1]), assignment)));
      }
    }
  }

  /** The user's first choice for each role, before any file is known. */
  static List<JobEntry> asGiven(List<String> assignments) {
    Map<String, JobEntry> entries = new LinkedHashMap<>();
    assignments.stream()
        .map(each -> each.split("=", 2))
        .filter(
            parts -> parts.length == 2 && parts[0].strip().matches("\\w+") && !parts[1].isBlank())
        .forEach(
            parts ->
                entries.putIfAbsent(
                    parts[0].strip(),
                    JobEntry.ofText(parts[0].strip(), parts[1].strip(), AS_GIVEN)));
    return List.copyOf(entries.values());
  }

  private Source named(String name, String assignment) {
    Optional<SampledColumn> column =
        columns.stream()
            .filter(each -> Characters.trimmed(each.name()).equals(name))
            .findFirst()
            .or(
                () ->
                    columns.stream()
                        .filter(each -> Characters.trimmed(each.name()).equalsIgnoreCase(name))
                        .findFirst());
    if (column.isEmpty()
        && !name.matches(
            "(?s)-?[\\d.]+|true|false|file_name|sheet_name|.*(['`*/+]|\\w\\(| - ).*")) {
      throw new InputException(
          "--column %s: there is no such column. There are %s. Put a text that holds for all rows in single quotes."
              .formatted(assignment, listed(columns)));
    }
    return column
        .map(each -> Source.of(each, AS_GIVEN))
        .orElseGet(() -> new Source(name, null, AS_GIVEN));
  }

  int rows() {
    return columns.get(0).rows();
  }

  boolean isGiven(Role role) {
    return given.containsKey(role);
  }

  /** What the user gave for a role, or else the free columns whose headings tell it most surely. */
  List<Source> candidates(Role role) {
    if (isGiven(role)) {
      return given.getOrDefault(role, List.of());
    }
    for (Strength strength : List.of(Strength.SURE, Strength.USUAL, Strength.WEAK)) {
      List<Source> found = headed(role, strength);
      if (!found.isEmpty()) {
        return found;
      }
    }
    return List.of();
  }

  List<Source> headed(Role role, Strength strength) {
    return free()
        .filter(
            column ->
                column
                    .rule()
                    .filter(rule -> rule.role() == role && rule.strength() == strength)
                    .isPresent())
        .map(column -> Source.of(column, BY_HEADING))
        .toList();
  }

  /** The free columns whose headings tell nothing, and whose contents fit. */
  List<Source> unnamed(Predicate<SampledColumn> fits) {
    return free()
        .filter(column -> column.rule().isEmpty() && fits.test(column))
        .map(column -> Source.of(column, BY_CONTENTS))
        .toList();
  }

  /** The one column of a role, if there is any. */
  Optional<Source> choose(Role role) {
    return choose(role, candidates(role));
  }

  Optional<Source> choose(Role role, List<Source> candidates) {
    if (candidates.size() > 1) {
      throw ambiguous(role, candidates, "");
    }
    return candidates.stream().findFirst().map(this::take);
  }

  Source take(Source source) {
    if (source.column != null) {
      taken.add(source.column);
    }
    return source;
  }

  /** The columns that have no role so far. */
  Stream<SampledColumn> free() {
    return columns.stream().filter(column -> !taken.contains(column));
  }

  List<SampledColumn> all() {
    return columns;
  }

  List<SampledColumn> taken() {
    return columns.stream().filter(taken::contains).toList();
  }

  InputException ambiguous(Role role, List<Source> candidates, String more) {
    return new InputException(
        "several columns could be '%s': %s. Say which, as with --column \"%1$s=%s\".%s"
            .formatted(
                role.key(),
                candidates.stream()
                    .map(each -> each.column == null ? each.text : each.column.toString())
                    .collect(Collectors.joining(", ")),
                candidates.get(0).text,
                more));
  }

  InputException lacking(Role role, String more) {
    return new InputException(
        "no column was recognised as '%s'. Name it with --column %1$s=NAME. %s The columns are %s."
            .formatted(role.key(), more, listed(columns)));
  }

  private static String listed(List<SampledColumn> columns) {
    return columns.stream().map(SampledColumn::toString).collect(Collectors.joining(", "));
  }
}
