package io.fleetcal.job.recalibrate;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.concat;
import static org.apache.spark.sql.functions.lit;

import io.fleetcal.calibration.CalibrationRecord;
import io.fleetcal.calibration.CalibrationRecord.Fault;
import io.fleetcal.calibration.Times;
import io.fleetcal.job.Cells;
import io.fleetcal.lake.Rejects;
import io.fleetcal.lake.input.InputTable;
import io.fleetcal.lake.input.Kind;
import io.fleetcal.lake.input.Wanted;
import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/**
 * The rows of the one shuffle: an id, what the row is, a payload, and those columns of a record
 * that the files have. Sorting by all of them puts equal times in an order of their values alone.
 */
final class RecordLayout implements Serializable {
  private static final long serialVersionUID = 1L;

  static final byte INSTRUMENT = 0;
  static final byte STATE = 1;
  static final byte RECORD = 2;
  static final String ID = "id";
  static final String KIND = "kind";
  static final String PAYLOAD = "payload";

  /** In the order of sorting. */
  private static final List<Wanted> KNOWN =
      List.of(
          Wanted.required("instrument_id", Kind.TEXT),
          Wanted.required("time", Kind.TIME),
          Wanted.optional("visit_id", Kind.TEXT),
          Wanted.optional("reference", Kind.NUMBER),
          Wanted.required("reading", Kind.NUMBER),
          Wanted.optional("standard_id", Kind.TEXT),
          Wanted.optional("u", Kind.NUMBER),
          Wanted.optional("expanded", Kind.NUMBER),
          Wanted.optional("k", Kind.NUMBER),
          Wanted.optional("adjusted", Kind.BOOLEAN),
          Wanted.optional("record_id", Kind.TEXT),
          Wanted.optional("unit", Kind.TEXT));

  private static final String SEPARATOR = "\u001f";
  private static final double[] NO_COLUMNS = {};

  /** For each of the known and then the types' columns, its place in a shuffled row, or -1. */
  private final int[] places;

  private final transient List<Wanted> read = new ArrayList<>();
  private final int payload;

  RecordLayout(InputTable records, List<String> columns) {
    List<Wanted> all = wanted(columns);
    places = new int[all.size()];
    for (int i = 0; i < places.length; i++) {
      Wanted wanted = all.get(i);
      boolean isRead = i < 2 || wanted.name().equals("reading") || records.has(wanted.name());
      if (isRead && read.stream().noneMatch(other -> other.name().equals(wanted.name()))) {
        read.add(wanted);
      }
      // The kind stands between the id and the rest.
      places[i] = isRead ? 1 + read.stream().map(Wanted::name).toList().indexOf(wanted.name()) : -1;
    }
    payload = 1 + read.size();
  }

  /** A column that only some types use is read leniently, so that it spoils no other's record. */
  static List<Wanted> wanted(List<String> columns) {
    List<Wanted> all = new ArrayList<>(KNOWN);
    columns.forEach(name -> all.add(Wanted.optional(name, Kind.NUMBER).lenient()));
    return all;
  }

  Dataset<Row> read(InputTable records) {
    String[] names =
        IntStream.range(0, read.size() + 3).mapToObj(i -> "c" + i).toArray(String[]::new);
    List<Column> columns = new ArrayList<>(List.of(col("c0").as(ID), lit(RECORD).as(KIND)));
    Arrays.stream(names, 1, read.size()).forEach(name -> columns.add(col(name)));
    int fault = read.size();
    Column separator = lit(SEPARATOR);
    columns.add(
        concat(
                col(names[fault]),
                separator,
                col(names[fault + 2]),
                separator,
                col(names[fault + 1]))
            .cast("binary")
            .as(PAYLOAD));
    return records.read(read).toDF(names).select(columns.toArray(Column[]::new));
  }

  byte[] payload(Row row) {
    return (byte[]) row.get(payload);
  }

  CalibrationRecord record(Row row) {
    double none = Double.NaN;
    double[] columns =
        places.length == KNOWN.size() ? NO_COLUMNS : new double[places.length - KNOWN.size()];
    for (int i = 0; i < columns.length; i++) {
      columns[i] = Cells.column(row, places[KNOWN.size() + i]);
    }
    return new CalibrationRecord(
        Cells.time(row, places[1], Times.NONE),
        Cells.number(row, places[4], none),
        Cells.number(row, places[3], none),
        Cells.text(row, places[5]),
        Cells.number(row, places[6], none),
        Cells.number(row, places[7], none),
        Cells.number(row, places[8], none),
        places[9] >= 0 && Boolean.TRUE.equals(row.get(places[9])),
        Cells.text(row, places[2]),
        Cells.text(row, places[10]),
        Cells.text(row, places[11]),
        columns,
        row.isNullAt(payload) ? null : fault(payload(row)));
  }

  private static Fault fault(byte[] bytes) {
    String[] parts = new String(bytes, StandardCharsets.UTF_8).split(SEPARATOR, 3);
    return new Fault(parts[0], parts[2], parts[1]);
  }

  /** The record for {@code rejects}. */
  static String json(@Nullable String id, CalibrationRecord row, List<String> columns) {
    if (row.fault() != null) {
      return row.fault().row();
    }
    List<@Nullable Object> cells =
        new ArrayList<>(
            Arrays.asList(
                id,
                row.time() == Times.NONE ? null : Times.instant(row.time()),
                row.visitId(),
                row.reference(),
                row.reading(),
                row.standardId(),
                row.u(),
                row.expanded(),
                row.k(),
                row.adjusted() ? true : null,
                row.recordId(),
                row.unit()));
    Arrays.stream(row.columns()).forEach(cells::add);
    cells.replaceAll(cell -> cell instanceof Double number && number.isNaN() ? null : cell);
    return Rejects.json(wanted(columns).stream().map(Wanted::name).toList(), cells);
  }
}
