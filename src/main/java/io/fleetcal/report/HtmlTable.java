package io.fleetcal.report;

import java.util.List;
import java.util.Locale;

/** A table of a page. A heading that begins with {@code #} marks a column of numbers. */
final class HtmlTable {
  private final List<String> headings;
  private final Html body = Html.of("tbody");
  private int rows;

  HtmlTable(String... headings) {
    this.headings = List.of(headings);
  }

  HtmlTable row(Object... cells) {
    Html row = Html.of("tr");
    for (int c = 0; c < headings.size(); c++) {
      row.add(Html.of(cell("td", c), cells[c]));
    }
    body.add(row);
    rows++;
    return this;
  }

  Html html() {
    Html head = Html.of("tr");
    for (int c = 0; c < headings.size(); c++) {
      head.add(Html.of(cell("th", c), headings.get(c).replaceFirst("^#", "")));
    }
    return Html.of("div.scroll", Html.of("table", Html.of("thead", head), body));
  }

  /** The table and, if it shows only some of {@code total} rows, where the others are. */
  Html html(long total, String table) {
    if (total <= rows) {
      return html();
    }
    String more = String.format(Locale.ROOT, "%,d more are in the table ", total - rows);
    return Html.group(html(), Html.of("p.note", more, Html.of("code", table), "."));
  }

  private String cell(String name, int column) {
    return headings.get(column).startsWith("#") ? name + ".number" : name;
  }
}
