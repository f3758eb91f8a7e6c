package io.fleetcal.job;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** A table printed for people. Columns that hold only numbers are set flush right. */
public final class TextTable {
  private static final Pattern NUMBER =
      Pattern.compile("|-|∞|inf|[<>]? ?[-+]?[\\d.,]+(e[-+]?\\d+)?( ?%)?");
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\u202A-\\u202E\\u2066-\\u2069]");

  private final List<List<String>> rows = new ArrayList<>();

  public TextTable(String... header) {
    this(List.of(header));
  }

  public TextTable(List<String> header) {
    rows.add(clean(header));
  }

  public TextTable row(String... cells) {
    return row(List.of(cells));
  }

  public TextTable row(List<String> cells) {
    if (cells.size() != rows.get(0).size()) {
      throw new IllegalArgumentException(cells + " does not fit under " + rows.get(0));
    }
    rows.add(clean(cells));
    return this;
  }

  /** The header, a rule and the rows, each ended by a line break. */
  @Override
  public String toString() {
    List<StringBuilder> lines = rows.stream().map(row -> new StringBuilder()).toList();
    StringBuilder rule = new StringBuilder();
    for (int c = 0; c < rows.get(0).size(); c++) {
      int column = c;
      List<String> cells = rows.stream().map(row -> row.get(column)).toList();
      int width = cells.stream().mapToInt(TextTable::width).max().orElse(0);
      boolean right = cells.stream().skip(1).allMatch(cell -> NUMBER.matcher(cell).matches());
      for (int r = 0; r < cells.size(); r++) {
        String pad = " ".repeat(width - width(cells.get(r)));
        lines.get(r).append(right ? pad + cells.get(r) : cells.get(r) + pad).append("  ");
      }
      rule.append("-".repeat(width)).append("  ");
    }
    List<StringBuilder> all = new ArrayList<>(lines);
    all.add(1, rule);
    StringBuilder text = new StringBuilder();
    all.forEach(line -> text.append(line.toString().stripTrailing()).append('\n'));
    return text.toString();
  }

  private static int width(String cell) {
    return cell.codePointCount(0, cell.length());
  }

  /** A user's text must neither break the lines nor steer the terminal. */
  private static List<String> clean(List<String> cells) {
    return cells.stream().map(cell -> CONTROL.matcher(cell).replaceAll(" ")).toList();
  }
}
