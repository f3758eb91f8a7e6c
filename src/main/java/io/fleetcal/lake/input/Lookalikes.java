package io.fleetcal.lake.input;

import io.fleetcal.config.Nearest;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** Finds the columns that a job passes over although their author meant them to be read. */
final class Lookalikes {
  private Lookalikes() {}

  /**
   * A sentence for each. Without it, a heading such as Standard leaves every reference exact.
   *
   * @param lacking the names that the job looked for and no file of the table has
   */
  static List<String> warnings(
      List<String> names, List<ColumnRequest> requests, Binding binding, List<String> lacking) {
    Set<Integer> read = binding.fields();
    List<String> unread =
        IntStream.range(0, names.size())
            .filter(i -> !read.contains(i))
            .mapToObj(names::get)
            .toList();
    List<String> found = new ArrayList<>();
    Set<String> absent = new TreeSet<>(lacking);
    for (int i = 0; i < requests.size(); i++) {
      (binding.sources().get(i).equals(Binding.Source.NONE) ? absent : found)
          .add(requests.get(i).name());
    }
    absent.removeAll(found);
    List<String> warnings = new ArrayList<>();
    if (found.containsAll(List.of("u", "k")) && absent.contains("expanded")) {
      warnings.add(
          "'u' is read as a standard uncertainty, and 'k' is not applied to it. If it is an expanded one, name it U.");
    }
    if (found.contains("expanded")) {
      absent.remove("u");
    }
    for (String name : absent) {
      among(unread, name)
          .map(
              column ->
                  "the column '%s' is not read. If it is '%s', say so with 'columns: {%2$s: %s}'."
                      .formatted(column, name, inYaml(column)))
          .ifPresent(warnings::add);
    }
    return warnings;
  }

  /** The column that is this one but for a unit, a slip or a missing _id. */
  static Optional<String> among(List<String> columns, String name) {
    String meant = stem(name);
    return columns.stream()
        .filter(
            column -> {
              String stem = stem(column);
              return stem.equals(meant)
                  || meant.equals(stem + "_id")
                  || (meant.equals("u") && stem.endsWith("uncertainty"))
                  || (meant.equals("time") && stem.matches("date(_?time)?|timestamp|day"))
                  || (meant.length() > 6 && !meant.endsWith("_id") && Nearest.isSlip(stem, meant));
            })
        .findFirst();
  }

  static String inYaml(String column) {
    return column.matches("[\\p{L}\\p{N}_ ()./-]+") ? column : '"' + column + '"';
  }

  private static String stem(String name) {
    return name.toLowerCase(Locale.ROOT)
        .replaceFirst("(?s)[(\\[/].*", "")
        .replaceAll("[^\\p{L}\\p{N}]+", " ")
        .strip()
        .replace(' ', '_');
  }
}
