package io.fleetcal.report;

import io.fleetcal.Harness;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;

/** A small fleet with awkward names, recalibrated on two nights once for all tests. */
public final class TwoNights {
  public static final String MARKUP = "<img src=x onerror=alert(1)>";
  public static final String FORMULA = "=1+1";
  static final Path FOLDER = folder();
  static final Path JOB = FOLDER.resolve("job.yaml");
  public static final Path OUTPUT = FOLDER.resolve("out");

  private static final String HEADER = "instrument_id,time,reference,reading,standard_id\n";

  static {
    Harness.write(
        JOB,
        """
        records: records
        standards: standards.csv
        output: out
        as_of: 2024-01-01
        keep_runs: 1
        max_rejected: 0.5
        types:
          "</svg><script>meter":
            equation: reference + offset
            parameters: {offset: {dist: flat}}
            noise: 0.04
            outputs: {error: {equation: offset, limits: [-1, 1], unit: "<b>V"}}
            tune: [noise]
        """);
    Harness.write(FOLDER.resolve("standards.csv"), "standard_id,u\nS,0.03\n");
    StringBuilder first = new StringBuilder(HEADER);
    first.append(FORMULA + ",2021-03-01,10,10.123456,S\n007,2021-03-01,10,12,S\n");
    first.append(MARKUP + ",2021-03-01,10,10.9,S\n" + MARKUP + ",2021-04-01,10,<i>,S\n");
    for (int day = 0; day < 300; day++) {
      String date = LocalDate.of(2020, 1, 1).plusDays(day).toString();
      first.append("daily," + date + ",10," + (day % 2 == 0 ? "10.03" : "9.97") + ",S\n");
    }
    String second = HEADER + MARKUP + ",2023-03-01,10,10.5,S\n";
    for (String night : List.of(first.toString(), second)) {
      Harness.write(FOLDER.resolve("records/" + night.length() + ".csv"), night);
      Harness.run("recalibrate", JOB).succeeds();
    }
  }

  private TwoNights() {}

  private static Path folder() {
    try {
      return Files.createTempDirectory(Path.of("target").toAbsolutePath(), "two-nights");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
