package io.fleetcal.benchmark;

import io.fleetcal.cli.Main;
import io.fleetcal.job.Context;
import io.fleetcal.job.Sessions;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Runs real jobs one after another in one JVM, and prints the seconds of each; after the first,
 * they leave start-up out. Arguments: the master, then commands whose words are set apart by tabs.
 * The command {@code weighings COUNT FOLDER} writes a table for rows.yaml, and {@code readings
 * RECORDS FOLDER} turns a simulated fleet's records into later field readings. {@code bounds FLEET
 * FOLDER} writes the instruments of a {@link BoundedFleet}. {@code master MASTER} starts Spark
 * again.
 */
final class WarmJobs {
  private WarmJobs() {}

  public static void main(String[] args) {
    Sessions.configureLogging();
    StringWriter log = new StringWriter();
    PrintWriter printer = new PrintWriter(log);
    Context context = new Context(args[0], printer);
    try {
      context.spark();
      for (int i = 1; i < args.length; i++) {
        String[] words = args[i].split("\t", -1);
        long start = System.nanoTime();
        if (words[0].equals("master")) {
          context.close();
          Sessions.stop();
          context = new Context(words[1], printer);
          context.spark();
        } else if (words[0].equals("readings")) {
          context
              .spark()
              .read()
              .parquet(words[1])
              .selectExpr(
                  "monotonically_increasing_id() as id",
                  "instrument_id",
                  "timestamp'2026-07-01' as time",
                  "reading",
                  "ambient")
              .write()
              .parquet(words[2]);
        } else if (words[0].equals("bounds")) {
          BoundedFleet.writeInstruments(context.spark(), words[1], words[2]);
        } else if (!words[0].equals("weighings")) {
          if (Main.run(words, printer, printer) != 0) {
            System.err.print(log);
            System.exit(1);
          }
        } else if (!Files.exists(Path.of(words[2]))) {
          context
              .spark()
              .range(Long.parseLong(words[1]))
              .selectExpr("id", "1 + rand(1) as added")
              .write()
              .parquet(words[2]);
        }
        System.out.println((System.nanoTime() - start) / 1e9);
      }
    } finally {
      context.close();
    }
    System.exit(0);
  }
}
