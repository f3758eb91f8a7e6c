package io.fleetcal.lake.input;

import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/** What a job wants a column as, whatever its stored type. */
public enum ColumnKind {
  /** Text or an id, without outer spaces. */
  TEXT,
  NUMBER,
  NUMBERS,
  BOOLEAN,
  /** When something happened, in microseconds since 1970. A bare date means its day's start. */
  TIME,
  /** As {@link #TIME}, for the start of a period, which may be a database's empty date. */
  START_TIME,
  /**
   * As {@link #START_TIME}, but a bare date, or its midnight, means that day's last microsecond.
   */
  END_TIME;

  DataType type() {
    return switch (this) {
      case TEXT -> DataTypes.StringType;
      case NUMBER -> DataTypes.DoubleType;
      case NUMBERS -> DataTypes.createArrayType(DataTypes.DoubleType);
      case BOOLEAN -> DataTypes.BooleanType;
      case TIME, START_TIME, END_TIME -> DataTypes.LongType;
    };
  }

  boolean isTime() {
    return this == TIME || this == START_TIME || this == END_TIME;
  }

  boolean isNumeric() {
    return this == NUMBER || this == NUMBERS;
  }
}
