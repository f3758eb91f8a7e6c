package io.fleetcal.lake.run;

import io.fleetcal.lake.storage.Scans;
import io.fleetcal.lake.storage.SqlFault;
import java.util.function.Consumer;
import org.apache.spark.sql.SparkSession;

/** The catalog views that give lake users stable names for the published run's tables. */
final class Views {
  private final SparkSession spark;
  private final String database;

  private Views(SparkSession spark, String database) {
    this.spark = spark;
    this.database = "`" + database.replace(".", "`.`") + "`";
  }

  /** Makes sure of the database before the work begins. */
  static Views in(SparkSession spark, String database, Consumer<String> warn) {
    Views views = new Views(spark, database);
    views.execute("CREATE NAMESPACE IF NOT EXISTS " + views.database);
    boolean isTransient =
        spark.conf().get("spark.sql.catalogImplementation", "in-memory").equals("in-memory")
            && spark.catalog().currentCatalog().equals("spark_catalog")
            && !spark.sparkContext().getConf().contains("spark.sql.catalog.spark_catalog")
            && !database.contains(".");
    if (isTransient) {
      warn.accept(
          "views: this Spark has no metastore, so the views in '%s' end with the process."
              .formatted(database));
    }
    return views;
  }

  void pointAt(StoredRun run) {
    for (String table : run.tables()) {
      String folder = Scans.literal(run.location(table)).replace("`", "``");
      execute(
          "CREATE OR REPLACE VIEW %s.`%s` AS SELECT * FROM parquet.`%s`"
              .formatted(database, table, folder));
    }
  }

  private void execute(String statement) {
    SqlFault.explained(
        () -> spark.sql(statement),
        cause -> "views: the catalog refused '%s': %s".formatted(statement, cause));
  }
}
