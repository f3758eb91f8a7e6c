package io.fleetcal.config;

import java.io.Serializable;
import java.nio.charset.Charset;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * An input table as the job file gives it. Equal {@code toString}s mean equal readings of a file.
 *
 * @param name its key in the job file, such as {@code records}
 * @param source a file, folder or glob or, if {@code isCatalog}, a table's name
 * @param columns for a column that the job needs, another column's name or Spark SQL
 */
public record TableSpec(
    String name,
    String source,
    boolean isCatalog,
    Map<String, String> columns,
    @Nullable String where,
    Text text)
    implements Serializable {

  /** The character between a number's whole part and its fraction. */
  public enum Decimal {
    POINT,
    COMMA
  }

  /** The order of day, month and year in a date such as 01/02/03. */
  public enum DateOrder {
    DMY,
    MDY,
    YMD
  }

  /** How text is read. Whatever is null, each file must show for itself. */
  public record Text(
      @Nullable String encoding,
      @Nullable Character delimiter,
      @Nullable Integer headerRow,
      @Nullable Decimal decimal,
      @Nullable DateOrder dateOrder,
      @Nullable String dateFormat)
      implements Serializable {
    public static final Text DETECTED = new Text(null, null, null, null, null, null);

    /** The values of {@code date_format} for times that are stored as numbers. */
    public static final List<String> COUNTS = List.of("excel", "epoch_seconds", "epoch_millis");
  }

  public static TableSpec read(Node node) {
    if (!node.isMap()) {
      return new TableSpec(node.path(), node.location(), false, Map.of(), null, Text.DETECTED);
    }
    node.allowKeys(
        "path",
        "table",
        "columns",
        "where",
        "encoding",
        "delimiter",
        "header_row",
        "decimal",
        "date_order",
        "date_format");
    boolean isCatalog = node.has("table");
    if (isCatalog == node.has("path")) {
      throw node.error("give either 'path' (files) or 'table' (a catalog table).");
    }
    Map<String, String> columns = new TreeMap<>();
    node.entriesOf("columns").forEach((key, value) -> columns.put(key, mapping(value)));
    return new TableSpec(
        node.path(),
        isCatalog ? node.require("table").text() : node.require("path").location(),
        isCatalog,
        Collections.unmodifiableMap(columns),
        node.get("where").map(Node::text).orElse(null),
        new Text(
            node.get("encoding").map(TableSpec::encoding).orElse(null),
            node.get("delimiter").map(TableSpec::delimiter).orElse(null),
            node.get("header_row").map(row -> (int) row.integer(1, 10_000)).orElse(null),
            node.get("decimal").map(TableSpec::decimal).orElse(null),
            node.get("date_order").map(order -> order.choice(DateOrder.class)).orElse(null),
            node.get("date_format").map(TableSpec::dateFormat).orElse(null)));
  }

  /** Spark SQL would read {@code 0.20+-0.01} as 0.19. */
  private static String mapping(Node node) {
    if (node.text().matches("[-+\\d.eE\\s]*(\\+-|-\\+)[\\d.eE\\s+-]*")) {
      node.refuseNotation();
    }
    return node.text();
  }

  private static String encoding(Node node) {
    try {
      return Charset.forName(node.text()).name();
    } catch (IllegalArgumentException e) {
      throw node.error(
          "unknown encoding '%s'. Give one such as UTF-8, UTF-16 or windows-1252."
              .formatted(node.text()));
    }
  }

  private static char delimiter(Node node) {
    String text = node.text();
    if (text.equals("tab") || text.equals("\\t")) {
      return '\t';
    }
    if (!text.matches("[\\p{Punct} \t&&[^\"]]")) {
      throw node.error("expected tab, or one sign in quotes such as \";\", but found " + text);
    }
    return text.charAt(0);
  }

  private static Decimal decimal(Node node) {
    return switch (node.text()) {
      case "." -> Decimal.POINT;
      case "," -> Decimal.COMMA;
      default -> node.choice(Decimal.class);
    };
  }

  private static boolean tellsTheDay(String format) {
    try {
      DateTimeFormatter pattern = DateTimeFormatter.ofPattern(format, Locale.ENGLISH);
      ZonedDateTime example = ZonedDateTime.of(2020, 11, 25, 10, 15, 0, 0, ZoneOffset.UTC);
      return LocalDate.parse(pattern.format(example), pattern).equals(example.toLocalDate());
    } catch (IllegalArgumentException | DateTimeException e) {
      return false;
    }
  }

  private static String dateFormat(Node node) {
    String format = node.text();
    if (Text.COUNTS.contains(format)) {
      return format;
    }
    if (!tellsTheDay(format)) {
      throw node.error(
          ("'%s' is no date format. Give a pattern with yyyy, MM and dd, such as"
                  + " \"dd/MM/yyyy HH:mm\", or one of %s.")
              .formatted(format, String.join(", ", Text.COUNTS)));
    }
    return format;
  }
}
