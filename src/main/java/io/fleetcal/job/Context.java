package io.fleetcal.job;

import io.fleetcal.lake.run.Run;
import java.io.PrintWriter;
import java.util.Objects;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** What a job is handed on the driver: Spark, and a way to tell its progress. */
public final class Context implements Run.Host, AutoCloseable {
  private final @Nullable String master;

  private final Progress progress;
  private @Nullable SparkSession spark;

  /** A null master means spark-submit's or, without it, embedded Spark on all cores. */
  public Context(@Nullable String master, PrintWriter err) {
    this.master = master;

    this.progress = new Progress(err);
  }

  /** The session, which the first call starts. */
  @Override
  public synchronized SparkSession spark() {
    if (spark == null) {
      progress.step("Starting Spark");
      spark = Sessions.start(master);
      progress.follow(javaSpark().statusTracker());
    }
    return spark;
  }

  /** For a job that may need no Spark: YARN fails an application that never starts it. */
  public void startIfSubmitted() {
    if (Sessions.isSubmitted()) {
      spark();
    }
  }

  public JavaSparkContext javaSpark() {
    return JavaSparkContext.fromSparkContext(spark().sparkContext());
  }

  /** Hadoop's configuration, without starting Spark for it. */
  @Override
  public synchronized Configuration hadoop() {
    return spark == null ? Sessions.hadoop() : spark.sparkContext().hadoopConfiguration();
  }

  /** The session's version or, in a job that has not needed one, that of Spark's jar. */
  @Override
  public synchronized String sparkVersion() {
    String ofJar = JavaSparkContext.class.getPackage().getImplementationVersion();
    return spark == null ? Objects.requireNonNullElse(ofJar, "unknown") : spark.version();
  }

  /** Tells the user what begins now, and labels the Spark jobs that follow. */
  public synchronized void progress(String step) {
    progress.step(step);
    if (spark != null) {
      spark.sparkContext().setJobDescription(step);
    }
  }

  @Override
  public void warn(String message) {
    progress.line("Warning: " + message);
  }

  /** Leaves the session running, since it belongs to the process. */
  @Override
  public void close() {
    progress.close();
  }
}
