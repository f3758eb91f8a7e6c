package io.fleetcal.config;

import java.io.Serializable;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The keys that every job takes.
 *
 * @param output an absolute location
 * @param keepRuns {@link #ALL_RUNS} unless the job says otherwise
 * @param views the catalog database for the views, if any
 * @param tables the Iceberg or Delta namespace for the tables, if any
 */
public record Settings(
    String output,
    double coverage,
    long seed,
    double maxRejected,
    int keepRuns,
    ZoneId timezone,
    @Nullable String views,
    @Nullable String tables)
    implements Serializable {
  public static final int ALL_RUNS = Integer.MAX_VALUE;

  /** The customary coverage probability (JCGM 100, 6.3.3). */
  private static final double DEFAULT_COVERAGE = 0.95;

  /** A few bad rows are usual in real records; more than one in twenty is a faulty delivery. */
  private static final double DEFAULT_MAX_REJECTED = 0.05;

  private static final List<String> KEYS =
      List.of(
          "output", "coverage", "seed", "max_rejected", "keep_runs", "timezone", "views", "tables");

  /** Reads the settings, after refusing every top-level key but these and the job's own. */
  public static Settings read(Node root, String... jobKeys) {
    List<String> keys = new ArrayList<>(List.of(jobKeys));
    keys.addAll(KEYS);
    root.allowKeys(keys);
    String views = root.get("views").map(Settings::database).orElse(null);
    String tables = root.get("tables").map(Settings::database).orElse(null);
    if (tables != null && tables.equalsIgnoreCase(views)) {
      throw root.require("tables")
          .error("the views would have the same names as the tables. Leave out 'views'.");
    }
    return new Settings(
        root.get("output")
            .orElseThrow(() -> root.error("the key 'output' is missing. Add it, or give --output."))
            .location(),
        root.get("coverage").map(Node::probability).orElse(DEFAULT_COVERAGE),
        root.get("seed").map(Node::integer).orElse(1L),
        root.get("max_rejected").map(Settings::share).orElse(DEFAULT_MAX_REJECTED),
        root.get("keep_runs").map(Settings::keepRuns).orElse(ALL_RUNS),
        root.get("timezone").map(Settings::zone).orElse(ZoneOffset.UTC),
        views,
        tables);
  }

  private static double share(Node node) {
    double share = node.number();
    if (share < 0 || share > 1) {
      throw node.error("expected a share from 0 to 1, such as 0.05, but found " + node.text());
    }
    return share;
  }

  private static int keepRuns(Node node) {
    if (node.isScalar() && node.text().equals("all")) {
      return ALL_RUNS;
    }
    long runs = node.integer();
    if (runs < 1) {
      throw node.error("expected 'all' or at least 1, but found " + runs);
    }
    return (int) Math.min(runs, ALL_RUNS);
  }

  private static ZoneId zone(Node node) {
    try {
      return ZoneId.of(node.text().replace('\u2212', '-'));
    } catch (DateTimeException e) {
      String near = Nearest.to(node.text(), ZoneId.getAvailableZoneIds()).orElse("Europe/Paris");
      throw node.error(
          "unknown time zone '%s'. Give a region or an offset, such as %s or +01:00."
              .formatted(node.text(), near));
    }
  }

  private static String database(Node node) {
    if (!node.text().matches("\\w+(\\.\\w+){0,3}")) {
      throw node.error(
          "'%s' is no name for a database. Use letters, digits and _, as in lake.calibration."
              .formatted(node.text()));
    }
    return node.text();
  }
}
