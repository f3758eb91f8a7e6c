package io.fleetcal.lake.input;

import io.fleetcal.config.TableSpec;
import io.fleetcal.lake.file.Field;
import io.fleetcal.lake.file.Preamble;
import io.fleetcal.lake.run.Run;
import io.fleetcal.lake.text.FormatEvidence;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Reads a table's planned files, or its catalog table, and keeps count of the rows passed over. */
final class TableReader {
  private final TableSpec spec;
  private final ZoneId zone;
  private final Run.Host host;
  private final Predicate<String> isColumn;
  private final List<Tally> tallies = new CopyOnWriteArrayList<>();

  /** The predicate tells whether any file of the table has a column of that name. */
  TableReader(TableSpec spec, ZoneId zone, Run.Host host, Predicate<String> isColumn) {
    this.spec = spec;
    this.zone = zone;
    this.host = host;
    this.isColumn = isColumn;
  }

  Dataset<Row> read(Dataset<Row> catalog, List<Binding> bindings, List<ColumnRequest> requests) {
    List<Field> fields =
        Stream.of(catalog.schema().fields())
            .map(field -> new Field(field.name(), field.dataType(), Field.Scan.AS_IS))
            .toList();
    FormatEvidence nothingSeen = new FormatEvidence(spec.text(), fields.size(), Set.of(), '.');
    ColumnPlan columns =
        ColumnPlan.of(fields, null, bindings, requests, spec.layout().missing(), nothingSeen, zone);
    Tally tally = tally(List.of());
    host.spark().sparkContext().register(tally);
    return TableSql.rows(
        StoredFrames.catalog(catalog, spec, columns),
        columns,
        List.of(catalog.columns()),
        spec,
        zone,
        isColumn,
        tally);
  }

  Dataset<Row> read(List<FilePlan> plans, List<ColumnRequest> requests) {
    SparkSession session = host.spark();
    Tally tally = tally(plans);
    session.sparkContext().register(tally);
    List<FilePlan> direct = new ArrayList<>();
    Map<List<Object>, List<FilePlan>> alike = new LinkedHashMap<>();
    for (FilePlan plan : plans) {
      boolean isScanned = plan.suitsScan(session.version());
      if (isScanned || needsSpark(plan)) {
        alike
            .computeIfAbsent(
                List.of(isScanned, plan.file().fields(), plan.columns()),
                unused -> new ArrayList<>())
            .add(plan);
      } else {
        direct.add(plan);
      }
    }
    List<Dataset<Row>> parts = new ArrayList<>();
    for (List<FilePlan> group : alike.values()) {
      FilePlan plan = group.get(0);
      Frame stored =
          plan.suitsScan(session.version())
              ? StoredFrames.scanned(session, group, spec, zone)
              : StoredFrames.fromCursors(session, group, zone, tally);
      parts.add(
          TableSql.rows(stored, plan.columns(), plan.file().names(), spec, zone, isColumn, tally));
    }
    if (!direct.isEmpty()) {
      JavaSparkContext context = JavaSparkContext.fromSparkContext(session.sparkContext());
      parts.add(
          session.createDataFrame(
              CursorScan.rows(context, direct, FilePlan::row, tally), Conversion.schema(requests)));
    }
    return parts.stream()
        .reduce(Dataset::union)
        .orElseGet(() -> session.createDataFrame(List.<Row>of(), Conversion.schema(requests)));
  }

  boolean needsSpark(FilePlan plan) {
    return plan.columns().hasSql() || !spec.layout().each().isEmpty();
  }

  /** Up to so many rows of files that do not need Spark, in this thread. */
  List<Row> take(List<FilePlan> plans, int most) {
    Tally tally = tally(plans);
    List<Row> rows = new ArrayList<>();
    for (FilePlan plan : plans) {
      try (CursorScan.Reading reading = CursorScan.read(plan, tally, host.hadoop())) {
        while (rows.size() < most && reading.hasNext()) {
          rows.add(reading.next());
        }
      }
    }
    return rows;
  }

  /**
   * What the fullest of the readings so far has counted. Some were only analysed, and never run.
   */
  Map<Tally.Kind, Long> counts() {
    Map<Tally.Kind, Long> counts = new EnumMap<>(Tally.Kind.class);
    tallies.forEach(
        tally -> tally.value().forEach((kind, count) -> counts.merge(kind, count, Math::max)));
    return counts;
  }

  private Tally tally(List<FilePlan> plans) {
    Tally tally = new Tally();
    for (FilePlan plan : plans) {
      Preamble preamble = plan.file().format().preamble();
      if (preamble != null) {
        tally.add(Tally.Kind.UNIT_ROWS, preamble.unitRows());
        tally.add(Tally.Kind.COMMENT_LINES, preamble.comments());
      }
    }
    tallies.add(tally);
    return tally;
  }
}
