package io.fleetcal.job;

import io.fleetcal.InputException;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** The process's one Spark session: spark-submit's, or an embedded one. */
public final class Sessions {
  private static final String HADOOP_PREFIX = "spark.hadoop.";
  private static final String PARTITIONS = "spark.sql.shuffle.partitions";

  /** Marks a number of partitions as FleetCal's default, and not the user's choice. */
  private static final String OWN_PARTITIONS = "spark.fleetcal.defaultPartitions";

  /** Spark's own default, which is nobody's choice either. */
  private static final String SPARKS_PARTITIONS = "200";

  private static final String LOOPBACK = "127.0.0.1";

  /** These hold in any session, since results depend on them. */
  private static final Map<String, String> REQUIRED =
      Map.of(
          "spark.sql.session.timeZone",
          "UTC",
          "spark.sql.legacy.parquet.nanosAsLong",
          "true",
          "spark.sql.parquet.datetimeRebaseModeInWrite",
          "CORRECTED",
          "spark.sql.parquet.outputTimestampType",
          "TIMESTAMP_MICROS",
          // java.sql's dates need --add-opens, which a standalone cluster does not give its
          // drivers.
          "spark.sql.datetime.java8API.enabled",
          "true");

  private static @Nullable SparkSession session;

  private Sessions() {}

  /** Whether spark-submit started this process; it hands its settings over as properties. */
  public static boolean isSubmitted() {
    return System.getProperty("spark.submit.deployMode") != null;
  }

  /** Whether this driver runs on one of the cluster's nodes. */
  static boolean isInCluster() {
    return "cluster".equals(System.getProperty("spark.submit.deployMode"));
  }

  /** Points the embedded logging at conf/. It must come before the first use of Spark or Hadoop. */
  public static void configureLogging() {
    Path file = conf("log4j2.properties");
    if (!isSubmitted() && Files.isRegularFile(file)) {
      System.getProperties().putIfAbsent("log4j2.configurationFile", file.toUri().toString());
    }
  }

  public static synchronized boolean isStarted() {
    return session != null;
  }

  /** Stops the session, if one was started. */
  public static synchronized void stop() {
    if (session != null) {
      session.stop();
      session = null;
    }
  }

  /** The session of a program that calls FleetCal, if this process has one. */
  static synchronized Optional<SparkSession> ofCaller() {
    if (session != null && !session.sparkContext().isStopped()) {
      return Optional.empty();
    }
    return Stream.of(SparkSession.getActiveSession(), SparkSession.getDefaultSession())
        .filter(found -> found.isDefined() && !found.get().sparkContext().isStopped())
        .map(found -> found.get())
        .findFirst();
  }

  /** Fits a copy of a caller's session to the job. Its number of partitions was for other work. */
  static void adapt(SparkSession copy) {
    REQUIRED.forEach(copy.conf()::set);
    copy.conf().set(OWN_PARTITIONS, copy.conf().get(PARTITIONS));
  }

  static synchronized SparkSession start(@Nullable String master) {
    if (session == null || session.sparkContext().isStopped()) {
      SparkConf conf = new SparkConf().setIfMissing("spark.app.name", "FleetCal");
      if (master != null) {
        conf.setMaster(master);
      }
      if (!isSubmitted()) {
        embed(conf);
      }
      REQUIRED.forEach(conf::set);
      // Kryo gains nothing here, and a cluster may have told it to refuse unregistered classes.
      conf.set("spark.serializer", "org.apache.spark.serializer.JavaSerializer");
      session = SparkSession.builder().config(conf).getOrCreate();
    }
    return session;
  }

  private static void embed(SparkConf conf) {
    defaults().forEach(conf::setIfMissing);
    String master = conf.get("spark.master", "local[*]");
    conf.setMaster(master);
    boolean isLocal = master.matches("local(\\[(\\*|[1-9]\\d{0,3})(, *\\d+)?])?");
    if (!isLocal && !master.matches("spark://.+:\\d+|local-cluster\\[.+]")) {
      throw new InputException(
          "--master "
              + master
              + ": the launcher takes local[N], local[*] or spark://HOST:PORT. For YARN or"
              + " Kubernetes, use spark-submit.");
    }
    if (isLocal || master.matches("spark://(localhost|127\\.0\\.0\\.1):.*|local-cluster.*")) {
      conf.setIfMissing("spark.driver.host", LOOPBACK);
      conf.setIfMissing("spark.driver.bindAddress", LOOPBACK);
    }
    if (isLocal) {
      if (!conf.contains(PARTITIONS)) {
        String few = String.valueOf(4 * Runtime.getRuntime().availableProcessors());
        conf.set(PARTITIONS, few).set(OWN_PARTITIONS, few);
      }
    } else {
      String own = String.join(",", JavaSparkContext.jarOfClass(Job.class));
      conf.set(Libraries.JARS, own + "," + conf.get(Libraries.JARS, ""));
    }
  }

  static int shufflePartitions(SparkSession spark) {
    return Integer.parseInt(spark.conf().get(PARTITIONS));
  }

  /** Whether the user has set {@link #shufflePartitions}. */
  static boolean arePartitionsChosen(SparkSession spark) {
    SparkConf conf = spark.sparkContext().getConf();
    String unchosen =
        spark.conf().get(OWN_PARTITIONS, conf.contains(PARTITIONS) ? "" : SPARKS_PARTITIONS);
    return !spark.conf().get(PARTITIONS).equals(unchosen);
  }

  /** Spark's settings, as they stand before a session starts. */
  static Map<String, String> settings() {
    Map<String, String> settings = isSubmitted() ? new TreeMap<>() : defaults();
    Properties system = System.getProperties();
    system.stringPropertyNames().stream()
        .filter(key -> key.startsWith("spark."))
        .forEach(key -> settings.put(key, system.getProperty(key)));
    return settings;
  }

  static Configuration hadoop() {
    Configuration hadoop = new Configuration();
    settings()
        .forEach(
            (key, value) -> {
              if (key.startsWith(HADOOP_PREFIX)) {
                hadoop.set(key.substring(HADOOP_PREFIX.length()), value);
              }
            });
    return hadoop;
  }

  private static Map<String, String> defaults() {
    Map<String, String> defaults = new TreeMap<>(Map.of("spark.ui.enabled", "false"));
    Path file = conf("spark-defaults.conf");
    if (Files.isRegularFile(file)) {
      Properties read = new Properties();
      try (Reader reader = Files.newBufferedReader(file)) {
        read.load(reader);
      } catch (IOException e) {
        throw new UncheckedIOException("cannot read " + file, e);
      }
      read.stringPropertyNames().forEach(key -> defaults.put(key, read.getProperty(key).strip()));
    }
    return defaults;
  }

  private static Path conf(String name) {
    return Path.of(System.getProperty("fleetcal.home", "."), "conf", name).toAbsolutePath();
  }
}
