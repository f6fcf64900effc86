package dev.descent.input.frame;

import dev.descent.input.frame.StoredColumn.Conversion;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.execution.datasources.parquet.ParquetToSparkSchemaConverter;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Decides how each column of a Parquet file is read, also where Spark lacks its type. */
final class ParquetTypes {
  /** Spark keeps a decimal of fewer digits in a long, and then fails to read it from bytes. */
  private static final int DIGITS_BEYOND_LONG = 19;

  private final ParquetToSparkSchemaConverter converter;

  ParquetTypes(SparkSession session) {
    session.conf().set("spark.sql.legacy.parquet.nanosAsLong", true);
    converter = new ParquetToSparkSchemaConverter(session.sessionState().conf());
  }

  List<StoredColumn> columns(FileMetaData footer, Map<String, TimeUnit> durations) {
    Map<String, StructField> declared = sparkFields(footer);
    return footer.getSchema().getFields().stream()
        .map(
            field ->
                declared.containsKey(field.getName())
                    ? new StoredColumn(declared.get(field.getName()), Conversion.NONE)
                    : column(field, durations))
        .toList();
  }

  private static Map<String, StructField> sparkFields(FileMetaData footer) {
    String json = footer.getKeyValueMetaData().get(ParquetFooters.SPARK_SCHEMA);
    Map<String, StructField> fields = new HashMap<>();
    try {
      if (json != null && DataType.fromJson(json).asNullable() instanceof StructType schema) {
        for (StructField field : schema.fields()) {
          // The output of predict has this note from its input, and is readable itself.
          Metadata notes =
              new MetadataBuilder()
                  .withMetadata(field.metadata())
                  .remove(FrameTable.UNREADABLE)
                  .build();
          fields.put(field.name(), new StructField(field.name(), field.dataType(), true, notes));
        }
      }
    } catch (Exception ignored) {
      // As in Spark, Parquet's types serve where the class of a user's type is absent.
    }
    return fields;
  }

  private StoredColumn column(Type field, Map<String, TimeUnit> durations) {
    String name = field.getName();
    LogicalTypeAnnotation logical = field.getLogicalTypeAnnotation();
    if (durations.containsKey(name) && isStoredAs(field, PrimitiveTypeName.INT64)) {
      return duration(name, durations.get(name));
    }
    if (logical instanceof LogicalTypeAnnotation.TimestampLogicalTypeAnnotation time
        && time.getUnit() == LogicalTypeAnnotation.TimeUnit.NANOS) {
      return StoredColumn.of(
          name,
          DataTypes.LongType,
          time.isAdjustedToUTC()
              ? Conversion.NANOS_TO_TIMESTAMP
              : Conversion.NANOS_TO_LOCAL_TIMESTAMP);
    }
    if (logical instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation decimal
        && isStoredAs(field, PrimitiveTypeName.BINARY)
        && decimal.getPrecision() < DIGITS_BEYOND_LONG) {
      return StoredColumn.of(
          name,
          DataTypes.createDecimalType(DIGITS_BEYOND_LONG, decimal.getScale()),
          Conversion.NONE);
    }
    // Spark 4 has a type for a time of day, and by default refuses to use it.
    if (logical instanceof LogicalTypeAnnotation.TimeLogicalTypeAnnotation) {
      return unreadable(field);
    }
    // Spark 3.5's Parquet library has no classes for some of these.
    return switch (String.valueOf(logical)) {
      case "FLOAT16" -> StoredColumn.of(name, DataTypes.BinaryType, Conversion.HALF_FLOAT);
      case "UUID" -> StoredColumn.of(name, DataTypes.BinaryType, Conversion.UUID);
      case "UNKNOWN" -> StoredColumn.ofNulls(name);
      default -> converted(field);
    };
  }

  private static boolean isStoredAs(Type field, PrimitiveTypeName type) {
    return field.isPrimitive() && field.asPrimitiveType().getPrimitiveTypeName() == type;
  }

  private static StoredColumn duration(String name, TimeUnit unit) {
    return switch (unit) {
      case SECONDS -> StoredColumn.of(name, DataTypes.LongType, Conversion.SECONDS_TO_DURATION);
      case MILLISECONDS -> StoredColumn.of(name, DataTypes.LongType, Conversion.MILLIS_TO_DURATION);
      case NANOSECONDS -> StoredColumn.of(name, DataTypes.LongType, Conversion.NANOS_TO_DURATION);
      default -> StoredColumn.of(name, DataTypes.createDayTimeIntervalType(), Conversion.NONE);
    };
  }

  private StoredColumn converted(Type field) {
    try {
      StructType row = converter.convert(new MessageType("row", field)).asNullable();
      return new StoredColumn(row.fields()[0], Conversion.NONE);
    } catch (Exception unsupported) {
      return unreadable(field);
    }
  }

  private static StoredColumn unreadable(Type field) {
    String type =
        field.isPrimitive()
            ? String.valueOf(field.getLogicalTypeAnnotation())
            : "of what it contains";
    Metadata fault =
        new MetadataBuilder()
            .putString(
                FrameTable.UNREADABLE,
                "Spark does not support the Parquet type %s. Save it as a double or a string"
                    .formatted(type))
            .build();
    return new StoredColumn(
        new StructField(field.getName(), DataTypes.StringType, true, fault), Conversion.NULL);
  }
}
