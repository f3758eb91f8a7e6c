package io.fleetcal.lake.input;

import static org.apache.spark.sql.functions.abs;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.isnan;
import static org.apache.spark.sql.functions.length;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.not;
import static org.apache.spark.sql.functions.octet_length;
import static org.apache.spark.sql.functions.struct;
import static org.apache.spark.sql.functions.timestamp_micros;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.unix_date;
import static org.apache.spark.sql.functions.unix_micros;
import static org.apache.spark.sql.functions.when;

import io.fleetcal.config.Locations;
import io.fleetcal.lake.file.Cell;
import io.fleetcal.lake.file.Folders;
import io.fleetcal.lake.input.Frame.Value;
import io.fleetcal.units.Placeholders;
import io.fleetcal.units.Times;
import java.io.Serializable;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Turns a frame's values into the kinds that the job wants. Where Spark's own expressions can do
 * what {@link ValueReader} does, they do, and Java sees only the rows that have a problem.
 */
final class RequestedRows {

  private static final String PROBLEM = "_fleetcal_problem";

  private RequestedRows() {}

  static Dataset<Row> of(Frame frame, Conversion conversion, ZoneId zone) {
    List<Value> values = frame.values().stream().map(value -> portable(value, zone)).toList();
    List<ColumnRequest> requests = conversion.requests();
    List<Column> columns = new ArrayList<>();
    Column hasProblem = frame.fault().isNotNull();
    for (int i = 0; i < requests.size(); i++) {
      Column column = direct(values.get(i), requests.get(i).kind(), zone);
      if (column == null || conversion.isUntyped()) {
        return inJava(frame, values, conversion);
      }
      Column isBad = isUnusable(values.get(i), column, requests.get(i).kind(), zone);
      if (isBad != null) {
        column =
            when(isBad, requests.get(i).isLenient() ? lit(Double.NaN) : lit(null))
                .otherwise(column);
        hasProblem = requests.get(i).isLenient() ? hasProblem : hasProblem.or(isBad);
      }
      columns.add(column.as("c" + i));
    }
    RowReader reader = new RowReader(conversion, values.stream().map(Value::type).toList());
    Column problem =
        udf((UDF1<Row, String[]>) reader::problem, DataTypes.createArrayType(DataTypes.StringType))
            .apply(struct(stored(values, frame)));
    columns.add(when(hasProblem, problem).as(PROBLEM));
    StructType schema = Conversion.schema(requests);
    Column[] named = new Column[schema.size()];
    for (int i = 0; i < named.length; i++) {
      Column column =
          i < requests.size() ? col("c" + i) : col(PROBLEM).getItem(i - requests.size());
      named[i] = column.as(schema.fieldNames()[i]);
    }
    return frame.rows().select(columns.toArray(Column[]::new)).select(named);
  }

  /** Reads every row in Java, as a frame needs whose values are text. */
  private static Dataset<Row> inJava(Frame frame, List<Value> values, Conversion conversion) {
    RowReader reader = new RowReader(conversion, values.stream().map(Value::type).toList());
    Dataset<Row> rows = frame.rows().select(stored(values, frame));
    return rows.sparkSession()
        .createDataFrame(
            rows.javaRDD().map(reader::read), Conversion.schema(conversion.requests()));
  }

  /**
   * A record for each entry of {@code each} that has a reading and that {@code where} keeps. The
   * entries' types may differ, so Java reads them.
   */
  static Dataset<Row> ofEach(
      List<TableSql.Mapped> entries, ColumnPlan columns, ZoneId zone, Tally tally) {
    List<RowReader> readers = new ArrayList<>();
    List<Column> selected = new ArrayList<>();
    for (TableSql.Mapped entry : entries) {
      List<Value> values =
          entry.frame().values().stream().map(value -> portable(value, zone)).toList();
      readers.add(
          new RowReader(
              columns.entries().get(readers.size()).conversion(),
              values.stream().map(Value::type).toList()));
      selected.add(
          when(not(entry.isEmpty()), struct(struct(stored(values, entry.frame())), entry.isKept()))
              .as("e" + selected.size()));
    }
    boolean hasWhere = columns.first().where() != null;
    Dataset<Row> rows = entries.get(0).frame().rows().select(selected.toArray(Column[]::new));
    JavaRDD<Row> records =
        rows.javaRDD()
            .flatMap(
                row -> {
                  List<Row> made = new ArrayList<>();
                  int[] filled =
                      IntStream.range(0, readers.size()).filter(i -> !row.isNullAt(i)).toArray();
                  if (filled.length == 0) {
                    tally.add(Tally.Kind.WITHOUT_READING);
                  }
                  for (int i : filled) {
                    boolean isKept = row.getStruct(i).getBoolean(1);
                    if (hasWhere) {
                      tally.add(isKept ? Tally.Kind.KEPT_BY_WHERE : Tally.Kind.LEFT_OUT_BY_WHERE);
                    }
                    if (isKept) {
                      made.add(readers.get(i).read(row.getStruct(i).getStruct(0)));
                    }
                  }
                  return made.iterator();
                });
    return rows.sparkSession()
        .createDataFrame(records, Conversion.schema(columns.first().conversion().requests()));
  }

  /** The columns that a {@link RowReader} reads. */
  private static Column[] stored(List<Value> values, Frame frame) {
    List<Column> stored = new ArrayList<>(values.stream().map(RequestedRows::counted).toList());
    stored.addAll(List.of(frame.place(), frame.fault()));
    return IntStream.range(0, stored.size())
        .mapToObj(i -> stored.get(i).as("c" + i))
        .toArray(Column[]::new);
  }

  /** Null if only Java can read the value as this kind. */
  private static @Nullable Column direct(Value value, ColumnKind kind, ZoneId zone) {
    Column column = value.column();
    DataType type = value.type();
    if (type.equals(DataTypes.NullType)) {
      return lit(null).cast(kind.type());
    }
    return switch (kind) {
      case TEXT -> {
        if (type.equals(DataTypes.StringType)) {
          yield trimmed(column);
        }
        boolean isWhole = type.equals(DataTypes.IntegerType) || type.equals(DataTypes.LongType);
        yield isWhole ? column.cast(DataTypes.StringType) : null;
      }
      case NUMBER -> {
        Column number =
            type.equals(DataTypes.FloatType) ? column.cast(DataTypes.StringType) : column;
        yield type instanceof NumericType ? number.cast(DataTypes.DoubleType) : null;
      }
      case BOOLEAN -> type.equals(DataTypes.BooleanType) ? column : null;
      case TIME, START_TIME -> {
        if (type.equals(DataTypes.DateType)) {
          yield StoredFrames.zoned(
              unix_date(column).cast(DataTypes.LongType).multiply(Times.DAY), zone);
        }
        yield type.equals(DataTypes.TimestampType) ? unix_micros(column) : null;
      }
      case NUMBERS, END_TIME -> null;
    };
  }

  /**
   * What {@link ValueReader#readMeasured} would refuse of a value that was read directly; null if
   * nothing.
   */
  private static @Nullable Column isUnusable(
      Value stored, Column read, ColumnKind kind, ZoneId zone) {
    if (kind == ColumnKind.NUMBER
        && (isFloating(stored.type()) || stored.type() instanceof DecimalType)) {
      Column number = stored.column().cast(DataTypes.DoubleType);
      return isnan(number.multiply(0.0)).or(isOverloadCode(number));
    }
    if (kind != ColumnKind.TIME || stored.type().equals(DataTypes.NullType)) {
      return null;
    }
    Column isEmptyDate = lit(false);
    for (Placeholders.Span span : Placeholders.emptyDates(zone)) {
      isEmptyDate = isEmptyDate.or(isIn(read, span));
    }
    return not(isIn(read, Placeholders.ORDINARY)).and(isEmptyDate);
  }

  private static Column isIn(Column time, Placeholders.Span span) {
    return time.geq(span.from()).and(time.lt(span.to()));
  }

  static Column isOverloadCode(Column number) {
    Column isCode = lit(false);
    for (double code : Placeholders.OVERLOAD_CODES) {
      isCode = isCode.or(abs(abs(number).minus(code)).lt(Placeholders.CODE_TOLERANCE));
    }
    return isCode;
  }

  /** Only text that may have outer blanks or separate accents takes the slow way, through Java. */
  private static Column trimmed(Column text) {
    Column isClean = text.geq("!").and(octet_length(text).equalTo(length(text)));
    for (char blank : ValueReader.BLANKS.toCharArray()) {
      isClean = isClean.and(not(text.endsWith(String.valueOf(blank))));
    }
    UDF1<String, @Nullable String> clean = ValueReader::text;
    return when(isClean, text).when(text.isNotNull(), udf(clean, DataTypes.StringType).apply(text));
  }

  /** The value in one of the few types that {@link RowReader} knows. */
  private static Value portable(Value value, ZoneId zone) {
    DataType type = value.type();
    if (type.equals(DataTypes.TimestampNTZType)) {
      // The session's zone is UTC, so the cast keeps the clock's digits.
      Column local = unix_micros(value.column().cast(DataTypes.TimestampType));
      return new Value(timestamp_micros(StoredFrames.zoned(local, zone)), DataTypes.TimestampType);
    }
    boolean isKnown =
        type instanceof NumericType
            || type instanceof ArrayType
            || type.equals(Cell.TYPE)
            || List.of("string", "boolean", "date", "timestamp", "void").contains(type.typeName());
    return isKnown
        ? value
        : new Value(value.column().cast(DataTypes.StringType), DataTypes.StringType);
  }

  /** Times leave Spark as counts, which no calendar or default zone can shift. */
  private static Column counted(Value value) {
    if (value.type().equals(DataTypes.TimestampType)) {
      return unix_micros(value.column());
    }
    return value.type().equals(DataTypes.DateType) ? unix_date(value.column()) : value.column();
  }

  static boolean isFloating(DataType type) {
    return type.equals(DataTypes.DoubleType) || type.equals(DataTypes.FloatType);
  }

  /** Reads a row of stored values, place and fault. */
  private record RowReader(Conversion conversion, List<DataType> types) implements Serializable {
    Row read(Row row) {
      int count = types.size();
      @Nullable Object[] stored = new Object[count];
      for (int i = 0; i < count; i++) {
        stored[i] = row.isNullAt(i) ? null : value(row, i);
      }
      return conversion.row(
          stored,
          row.getString(count + 1),
          () -> place(row.getString(count)),
          () -> conversion.json(stored));
    }

    String[] problem(Row row) {
      Row read = read(row);
      int count = types.size();
      return new String[] {
        read.getString(count), read.getString(count + 1), read.getString(count + 2)
      };
    }

    private Object value(Row row, int i) {
      DataType type = types.get(i);
      if (type.equals(DataTypes.TimestampType)) {
        return Times.instant(row.getLong(i));
      }
      if (type.equals(DataTypes.DateType)) {
        return LocalDate.ofEpochDay(row.getInt(i));
      }
      if (type.equals(Cell.TYPE)) {
        return Cell.of(row.getStruct(i));
      }
      return type instanceof ArrayType ? row.getList(i) : row.get(i);
    }

    private static String place(String place) {
      return place.matches("\\w+:/\\S*") ? Locations.display(Folders.path(place)) : place;
    }
  }
}
