package dev.descent.input.frame;

import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.catalyst.util.QuotingUtils;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StructField;

/**
 * How a column is read from some files.
 *
 * @param field what Spark's reader is asked for
 */
record StoredColumn(StructField field, Conversion conversion) {
  /** What turns the values that Spark reads into those of the table. */
  enum Conversion {
    NONE,
    /** The column is not read, and all its values are null. */
    NULL,
    HALF_FLOAT,
    UUID,
    NANOS_TO_TIMESTAMP,
    NANOS_TO_LOCAL_TIMESTAMP,
    NANOS_TO_DURATION,
    MILLIS_TO_DURATION,
    SECONDS_TO_DURATION
  }

  static StoredColumn of(String name, DataType stored, Conversion conversion) {
    return new StoredColumn(new StructField(name, stored, true, Metadata.empty()), conversion);
  }

  /** Returns a column without values, and of no particular type. */
  static StoredColumn ofNulls(String name) {
    return of(name, DataTypes.StringType, Conversion.NULL);
  }

  /** Returns the type of the converted values. */
  DataType type() {
    return switch (conversion) {
      case NONE, NULL -> field.dataType();
      case HALF_FLOAT -> DataTypes.FloatType;
      case UUID -> DataTypes.StringType;
      case NANOS_TO_TIMESTAMP -> DataTypes.TimestampType;
      case NANOS_TO_LOCAL_TIMESTAMP -> DataTypes.TimestampNTZType;
      case NANOS_TO_DURATION, MILLIS_TO_DURATION, SECONDS_TO_DURATION ->
          DataTypes.createDayTimeIntervalType();
    };
  }

  Column values() {
    String name = QuotingUtils.quoteIdentifier(field.name());
    String microsecond = "INTERVAL '0.000001' SECOND";
    return switch (conversion) {
      case NONE -> functions.col(name);
      case NULL -> functions.lit(null);
      case HALF_FLOAT ->
          functions
              .udf((UDF1<byte[], Float>) StoredColumn::halfFloat, type())
              .apply(functions.col(name));
      case UUID ->
          functions.regexp_replace(
              functions.lower(functions.hex(functions.col(name))),
              "^(.{8})(.{4})(.{4})(.{4})",
              "$1-$2-$3-$4-");
      case NANOS_TO_TIMESTAMP -> functions.expr("timestamp_micros(%s div 1000)".formatted(name));
      case NANOS_TO_LOCAL_TIMESTAMP ->
          functions.expr(
              "TIMESTAMP_NTZ '1970-01-01' + %s * (%s div 1000)".formatted(microsecond, name));
      case NANOS_TO_DURATION -> functions.expr("%s * (%s div 1000)".formatted(microsecond, name));
      case MILLIS_TO_DURATION -> functions.expr("INTERVAL '0.001' SECOND * " + name);
      case SECONDS_TO_DURATION -> functions.expr("INTERVAL '1' SECOND * " + name);
    };
  }

  /** Decodes IEEE 754's binary16, low byte first: a sign, 5 bits of exponent and 10 of fraction. */
  private static Float halfFloat(byte[] bytes) {
    if (bytes == null) {
      return null;
    }
    int exponent = (bytes[1] >> 2) & 0x1F;
    int fraction = (bytes[1] & 3) << 8 | (bytes[0] & 0xFF);
    float size =
        switch (exponent) {
          case 0 -> Math.scalb((float) fraction, -24);
          case 0x1F -> fraction == 0 ? Float.POSITIVE_INFINITY : Float.NaN;
          default -> Math.scalb((float) (fraction + 1024), exponent - 25);
        };
    return bytes[1] < 0 ? -size : size;
  }
}
