package io.fleetcal.lake.parquet;

import io.fleetcal.lake.file.Field;
import org.apache.parquet.schema.GroupType;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DateLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DecimalLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.IntLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimeLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimestampLogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/** Parquet's column types as Spark's, so that no Spark job is needed to learn a schema. */
final class ParquetTypes {

  /** The most digits of Spark's decimal type. */
  private static final int MAX_PRECISION = 38;

  private ParquetTypes() {}

  static Field field(Type type) {
    String name = type.getName();
    if (type.isPrimitive() && isAnnotated(type, "UNKNOWN")) {
      // What pandas and Polars write for a column in which every value is null.
      return new Field(name, DataTypes.NullType, Field.Scan.AS_IS);
    }
    if (type.getLogicalTypeAnnotation() instanceof TimestampLogicalTypeAnnotation time
        && !type.isRepetition(Type.Repetition.REPEATED)) {
      // Scanned as the stored count, since Spark's versions differ in the units that they take.
      Field.Scan scan =
          switch (time.getUnit()) {
            case MILLIS -> Field.Scan.MILLIS;
            case MICROS -> Field.Scan.MICROS;
            case NANOS -> Field.Scan.NANOS;
          };
      return new Field(name, DataTypes.TimestampType, scan, !time.isAdjustedToUTC());
    }
    return new Field(name, sparkType(type), isExotic(type) ? Field.Scan.NEVER : Field.Scan.AS_IS);
  }

  static boolean isUnsigned(Type type) {
    return type.getLogicalTypeAnnotation() instanceof IntLogicalTypeAnnotation whole
        && !whole.isSigned();
  }

  /** By name, since Spark 3.5's Parquet lacks the classes of the newer annotations. */
  static boolean isAnnotated(Type type, String name) {
    return String.valueOf(type.getLogicalTypeAnnotation()).equals(name);
  }

  private static boolean isExotic(Type type) {
    if (!type.isPrimitive()) {
      return false;
    }
    LogicalTypeAnnotation meaning = type.getLogicalTypeAnnotation();
    return meaning instanceof DecimalLogicalTypeAnnotation decimal
        ? decimal.getPrecision() > MAX_PRECISION
        : meaning instanceof TimeLogicalTypeAnnotation
            || type.asPrimitiveType().getPrimitiveTypeName()
                == PrimitiveTypeName.FIXED_LEN_BYTE_ARRAY;
  }

  private static DataType sparkType(Type type) {
    DataType one = single(type);
    return type.isRepetition(Type.Repetition.REPEATED) ? DataTypes.createArrayType(one) : one;
  }

  private static DataType single(Type type) {
    if (!type.isPrimitive()) {
      return nested(type.asGroupType());
    }
    LogicalTypeAnnotation meaning = type.getLogicalTypeAnnotation();
    if (meaning instanceof DecimalLogicalTypeAnnotation decimal) {
      return isExotic(type)
          ? DataTypes.DoubleType
          : DataTypes.createDecimalType(decimal.getPrecision(), decimal.getScale());
    }
    if (isExotic(type)) {
      return isAnnotated(type, "FLOAT16") ? DataTypes.DoubleType : DataTypes.StringType;
    }
    return switch (type.asPrimitiveType().getPrimitiveTypeName()) {
      case BOOLEAN -> DataTypes.BooleanType;
      case FLOAT -> DataTypes.FloatType;
      case DOUBLE -> DataTypes.DoubleType;
      case INT96 -> DataTypes.TimestampType;
      case INT64 -> isUnsigned(type) ? DataTypes.createDecimalType(20, 0) : DataTypes.LongType;
      case INT32 -> {
        if (meaning instanceof DateLogicalTypeAnnotation) {
          yield DataTypes.DateType;
        }
        yield isAnnotated(type, "INTEGER(32,false)") ? DataTypes.LongType : DataTypes.IntegerType;
      }
      case BINARY, FIXED_LEN_BYTE_ARRAY -> DataTypes.StringType;
    };
  }

  private static DataType nested(GroupType group) {
    if (isAnnotated(group, "LIST")) {
      Type repeated = group.getType(0);
      boolean wrapsElement = !repeated.isPrimitive() && repeated.asGroupType().getFieldCount() == 1;
      return DataTypes.createArrayType(
          single(wrapsElement ? repeated.asGroupType().getType(0) : repeated));
    }
    if (isAnnotated(group, "MAP") && group.getType(0).asGroupType().getFieldCount() == 2) {
      GroupType entry = group.getType(0).asGroupType();
      return DataTypes.createMapType(sparkType(entry.getType(0)), sparkType(entry.getType(1)));
    }
    StructType struct = new StructType();
    for (Type member : group.getFields()) {
      struct = struct.add(member.getName(), sparkType(member));
    }
    return struct;
  }
}
