package io.fleetcal.lake.file;

import java.io.Serializable;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructType;

/**
 * A column as a file stores it.
 *
 * @param type the type that the table's SQL sees
 * @param isZoneless whether it is a time that stands in the job's {@code timezone}
 */
public record Field(String name, DataType type, Scan scan, boolean isZoneless)
    implements Serializable {
  /** How Spark's Parquet scan gets at the values. */
  public enum Scan {
    AS_IS,
    MILLIS,
    MICROS,
    NANOS,
    /** From the file's path, such as the name of a key=value folder. */
    FOLDER,
    NEVER
  }

  /** One that holds no times without a zone. */
  public Field(String name, DataType type, Scan scan) {
    this(name, type, scan, /* isZoneless= */ false);
  }

  public static Field text(String name, Scan scan) {
    return new Field(name, DataTypes.StringType, scan);
  }

  /** Its values are {@link Cell}s. */
  public static Field cells(String name) {
    return new Field(name, Cell.TYPE, Scan.NEVER);
  }

  /** Whether it is a struct or a map, which only Spark's scan can hand to SQL. */
  public boolean isNested() {
    return (type instanceof StructType && !isText()) || type instanceof MapType;
  }

  /** Whether its values may spell numbers or times. */
  public boolean isText() {
    return type.equals(DataTypes.StringType) || type.equals(Cell.TYPE);
  }
}
