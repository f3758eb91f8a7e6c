package io.fleetcal.lake.input;

import static org.assertj.core.api.Assertions.assertThat;

import io.fleetcal.Harness;
import io.fleetcal.config.JobFile;
import io.fleetcal.config.Node;
import io.fleetcal.config.Settings;
import io.fleetcal.config.TableSpec;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.Row;

/** Opens the tables of these tests, and shows their rows as text. */
final class Tables {
  static final List<ColumnRequest> RECORDS =
      List.of(
          ColumnRequest.required("instrument_id", ColumnKind.TEXT),
          ColumnRequest.required("time", ColumnKind.TIME),
          ColumnRequest.required("reading", ColumnKind.NUMBER));

  private Tables() {}

  /** The YAML is what follows "records:" in a job file in that folder. */
  static InputTable open(Path folder, String yaml) {
    String job = (yaml.contains("output:") ? "" : "output: out\n") + "records: " + yaml;
    Node root = JobFile.parse(job, folder.resolve("job.yaml").toString()).root();
    return InputTable.open(
        TableSpec.read(root.require("records")), Settings.read(root, "records"), Harness.context());
  }

  /** The sorted rows, which must be the same through Spark and on the driver. */
  static List<String> bothWays(InputTable table, List<ColumnRequest> requests) {
    List<Row> spread = table.read(requests).collectAsList();
    assertThat(table.collect(requests, 1000)).containsExactlyInAnyOrderElementsOf(spread);
    return shown(spread, requests);
  }

  /** The sorted rows, read on the driver if no SQL is involved. */
  static List<String> rows(InputTable table, List<ColumnRequest> requests) {
    return shown(table.collect(requests, 1000), requests);
  }

  static List<String> shown(List<Row> rows, List<ColumnRequest> requests) {
    return rows.stream().map(row -> shown(row, requests)).sorted().toList();
  }

  private static String shown(Row row, List<ColumnRequest> requests) {
    List<String> cells = new ArrayList<>();
    for (int i = 0; i < requests.size(); i++) {
      Object value = row.get(i);
      if (value instanceof Long micros) {
        value = Instant.EPOCH.plusSeconds(micros / 1_000_000).plusNanos(micros % 1_000_000 * 1000);
      } else if (value != null && requests.get(i).kind() == ColumnKind.NUMBERS) {
        value = new ArrayList<>(row.getList(i));
      }
      cells.add(String.valueOf(value));
    }
    if (!row.isNullAt(requests.size())) {
      cells.add(row.getString(requests.size()));
    }
    return String.join("|", cells);
  }
}
