package io.fleetcal;

import static org.assertj.core.api.Assertions.assertThat;

import io.fleetcal.cli.Main;
import io.fleetcal.job.Context;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Runs the command line in this JVM, on one Spark session that all tests share. */
public final class Harness {
  private Harness() {}

  /** What a command left behind. */
  public record Result(int exit, String out, String err) {
    /** Asserts the exit code, and shows standard error if it is another. */
    public Result exits(int expected) {
      assertThat(exit).as("exit code, with standard error:%n%s", err).isEqualTo(expected);
      return this;
    }

    public Result succeeds() {
      return exits(0);
    }
  }

  /** Runs {@code fleetcal} with these arguments: text, paths or numbers. */
  public static Result run(Object... args) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    String[] words = Arrays.stream(args).map(String::valueOf).toArray(String[]::new);
    int exit = Main.run(words, new PrintWriter(out), new PrintWriter(err));
    return new Result(exit, out.toString(), err.toString());
  }

  /** A context on the shared session that prints nothing. */
  public static Context context() {
    PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
    return new Context(null, nowhere);
  }

  public static SparkSession spark() {
    try (Context context = context()) {
      return context.spark();
    }
  }

  /** Writes a UTF-8 file, and the folders above it. */
  public static Path write(Path file, String text) {
    try {
      Files.createDirectories(file.toAbsolutePath().getParent());
      return Files.writeString(file, text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static String read(Path file) {
    try {
      return Files.readString(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The folder of the published run. */
  public static Path latest(Path output) {
    return output.resolve("runs").resolve(read(output.resolve("LATEST")).strip());
  }

  /** A table of the published run, read as any user of the lake would. */
  public static Dataset<Row> table(Path output, String table) {
    return spark().read().parquet(latest(output).resolve(table).toString());
  }

  /** The rows of a published table that meet an SQL condition. */
  public static List<Row> rows(Path output, String table, String where) {
    return table(output, table).where(where).collectAsList();
  }

  /** The one row of a published table that meets an SQL condition. */
  public static Row row(Path output, String table, String where) {
    List<Row> rows = rows(output, table, where);
    assertThat(rows).as("rows of %s where %s", table, where).hasSize(1);
    return rows.get(0);
  }
}
