package io.fleetcal.lake.catalog;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** The formats whose tables have snapshots and atomic commits. */
public enum TableFormat {
  ICEBERG("snapshot-property.fleetcal.run_id"),
  DELTA("userMetadata");

  /** The option of a write whose value the table's history then shows. */
  final String commitNote;

  TableFormat(String commitNote) {
    this.commitNote = commitNote;
  }

  /** The word after USING. */
  String provider() {
    return name().toLowerCase(Locale.ROOT);
  }

  static Optional<TableFormat> ofTable(SparkSession spark, String table) {
    // Files named by their format and path can be read, but not described.
    if (table.matches("(?i)`?(parquet|orc|avro|csv|json|text)`?\\.`.*/.*`")) {
      return Optional.empty();
    }
    return detail(spark.sql("DESCRIBE TABLE EXTENDED " + table).collectAsList(), "Provider")
        .flatMap(
            provider ->
                Arrays.stream(values())
                    .filter(format -> format.provider().equalsIgnoreCase(provider))
                    .findFirst());
  }

  /** The details come after the table's columns, of which one may have the same name. */
  public static Optional<String> detail(List<Row> description, String key) {
    return description.stream()
        .dropWhile(row -> !"# Detailed Table Information".equals(row.getString(0)))
        .filter(row -> key.equals(row.getString(0)))
        .map(row -> row.getString(1))
        .findFirst();
  }
}
