package dev.descent.input.frame;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.input.batch.CellKey;
import dev.descent.input.batch.SourceRecords;
import dev.descent.input.batch.VectorCell;
import dev.descent.input.text.Cells;
import dev.descent.input.text.Numerals;
import dev.descent.input.text.SourceLocation;
import dev.descent.input.text.Times;
import java.io.Serializable;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Objects;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.SpecializedGetters;
import org.apache.spark.sql.catalyst.expressions.UnsafeArrayData;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DateType;
import org.apache.spark.sql.types.DatetimeType;
import org.apache.spark.sql.types.DayTimeIntervalType;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.IntegerType;
import org.apache.spark.sql.types.LongType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.TimestampNTZType;
import org.apache.spark.sql.types.TimestampType;
import org.apache.spark.unsafe.Platform;
import org.apache.spark.unsafe.types.UTF8String;

/** A cursor over Spark's internal rows. Reading them directly saves an object for each cell. */
class FrameRecords implements SourceRecords {
  /** No text has this byte in UTF-8. */
  private static final byte[] NULL_KEY = {(byte) 0xFF};

  private final Iterator<InternalRow> rows;

  /** For each column of the table, its place in the rows, or -1 if it is not read. */
  final int[] ordinals;

  private final Locator locator;
  final DataType[] types;
  private final VectorCell[] vectors;
  private final Numerals numerals;
  private final String zone;

  InternalRow row;

  /** The number of the current row in the partition, from 1. */
  long number;

  /** Gives the location of the row that a task has just read. */
  @FunctionalInterface
  interface Locator extends Serializable {
    SourceLocation of(long rowInPartition);
  }

  FrameRecords(
      Iterator<InternalRow> rows,
      StructType schema,
      int[] ordinals,
      Locator locator,
      char decimal,
      String zone) {
    numerals = new Numerals(decimal);
    this.zone = zone;
    this.locator = locator;
    this.rows = rows;
    this.ordinals = ordinals;
    types = Arrays.stream(schema.fields()).map(StructField::dataType).toArray(DataType[]::new);
    vectors =
        Arrays.stream(ordinals)
            .mapToObj(k -> k < 0 ? null : new VectorCell())
            .toArray(VectorCell[]::new);
  }

  @Override
  public boolean next() {
    number++;
    try {
      row = rows.hasNext() ? rows.next() : null;
      return row != null;
    } catch (Exception e) { // Scala throws SparkException without declaring it.
      if (ExceptionUtils.getThrowableList(e).stream()
          .noneMatch(cause -> String.valueOf(cause.getMessage()).contains("Malformed"))) {
        throw e;
      }
      throw invalid("%s, row %d: %s", place().file(), number, ReadFailure.cause(e));
    }
  }

  @Override
  public double number(int column) {
    return isTypedAsText(column)
        ? numerals.parse(text(column))
        : number(row, ordinals[column], types[column]);
  }

  private static double number(SpecializedGetters cells, int index, DataType type) {
    if (cells.isNullAt(index)) {
      return Double.NaN;
    }
    if (type instanceof DoubleType) {
      return cells.getDouble(index);
    }
    if (type instanceof IntegerType) {
      return cells.getInt(index);
    }
    if (type instanceof LongType) {
      return (double) cells.getLong(index);
    }
    if (type instanceof FloatType) {
      return cells.getFloat(index);
    }
    if (type instanceof BooleanType) {
      return cells.getBoolean(index) ? 1 : 0;
    }
    // A date, a time and a duration are all in seconds.
    if (type instanceof DateType) {
      return cells.getInt(index) * Times.DAY;
    }
    if (type instanceof TimestampType
        || type instanceof TimestampNTZType
        || type instanceof DayTimeIntervalType) {
      return Times.ofMicroseconds(cells.getLong(index));
    }
    Object value = cells.get(index, type);
    return value instanceof Decimal decimal ? decimal.toDouble() : ((Number) value).doubleValue();
  }

  @Override
  public Numerals.Spelling spelling(int column) {
    return isTypedAsText(column) ? numerals.spelling : Numerals.Spelling.NEUTRAL;
  }

  @Override
  public boolean isTypedAsText(int column) {
    return types[column] instanceof StringType || types[column] instanceof BinaryType;
  }

  @Override
  public String text(int column) {
    return Cells.trim(Objects.toString(verbatim(column), ""));
  }

  @Override
  public String verbatim(int column) {
    int at = ordinals[column];
    DataType type = types[column];
    if (row.isNullAt(at)) {
      return null;
    }
    if (type instanceof BinaryType) {
      String text = new String(row.getBinary(at), StandardCharsets.UTF_8);
      return text.contains(NO_TEXT) ? NO_TEXT : text;
    }
    boolean isTime = type instanceof DatetimeType || type instanceof DayTimeIntervalType;
    return isTime ? text(type, number(column), zone) : row.get(at, type).toString();
  }

  /** Writes a {@link #number} as a cell of some type. */
  static String text(DataType type, double number, String zone) {
    if (type instanceof DecimalType decimal) {
      return BigDecimal.valueOf(number)
          .setScale(decimal.scale(), RoundingMode.HALF_EVEN)
          .toString();
    }
    if (type instanceof DatetimeType) {
      return type instanceof TimestampType ? Times.text(number, zone) : Times.level(number, "");
    }
    return switch (type.typeName()) {
      case "float" -> Float.toString((float) number);
      case "boolean" -> Boolean.toString(number != 0);
      case "byte", "short", "integer", "long" -> Long.toString((long) number);
      default -> Double.toString(number);
    };
  }

  @Override
  public boolean isTypedAsNumber(int column) {
    return !isTypedAsText(column);
  }

  @Override
  public void key(int column, CellKey key) {
    int at = ordinals[column];
    if (row.isNullAt(at)) {
      key.set(NULL_KEY, 0, NULL_KEY.length);
    } else if (types[column] instanceof BinaryType) {
      key.set(verbatim(column));
    } else if (types[column] instanceof StringType) {
      UTF8String text = row.getUTF8String(at);
      if (text.getBaseObject() instanceof byte[] bytes) {
        int from = (int) (text.getBaseOffset() - Platform.BYTE_ARRAY_OFFSET);
        key.set(bytes, from, from + text.numBytes());
      } else {
        key.set(text.getBytes(), 0, text.numBytes());
      }
    } else {
      // A double holds 15 digits. Beyond them, only the text tells two cells apart.
      double value = number(column);
      if (Math.abs(value) < 1e15 && !(types[column] instanceof DecimalType)) {
        key.set(Double.doubleToRawLongBits(value));
      } else {
        key.set(text(column) + " ".repeat(Long.BYTES));
      }
    }
  }

  @Override
  public VectorCell vector(int column) {
    int at = ordinals[column];
    if (row.isNullAt(at)) {
      return null;
    }
    VectorCell cell = vectors[column];
    if (types[column] instanceof ArrayType array) {
      ArrayData values = row.getArray(at);
      resize(cell, values.numElements(), values.numElements(), true);
      for (int k = 0; k < cell.count; k++) {
        cell.values[k] = number(values, k, array.elementType());
      }
      return cell;
    }
    // An ML vector is a struct of a type (1 for dense), a size, indices and values.
    InternalRow struct = row.getStruct(at, 4);
    ArrayData values = struct.getArray(3);
    boolean dense = struct.getByte(0) == 1;
    resize(cell, dense ? values.numElements() : struct.getInt(1), values.numElements(), dense);
    if (!copy(values, cell.values, Platform.DOUBLE_ARRAY_OFFSET, 8, cell.count)) {
      System.arraycopy(values.toDoubleArray(), 0, cell.values, 0, cell.count);
    }
    if (!dense
        && !copy(struct.getArray(2), cell.indices, Platform.INT_ARRAY_OFFSET, 4, cell.count)) {
      System.arraycopy(struct.getArray(2).toIntArray(), 0, cell.indices, 0, cell.count);
    }
    return cell;
  }

  private static void resize(VectorCell cell, int size, int count, boolean dense) {
    cell.reserve(count);
    cell.size = size;
    cell.count = count;
    cell.dense = dense;
  }

  /** Copies {@code count} primitives in bulk, and returns false unless the array is unsafe data. */
  private static boolean copy(ArrayData source, Object target, int offset, int width, int count) {
    if (!(source instanceof UnsafeArrayData binary) || binary.numElements() != count) {
      return false;
    }
    Platform.copyMemory(
        binary.getBaseObject(),
        binary.getBaseOffset() + UnsafeArrayData.calculateHeaderPortionInBytes(count),
        target,
        offset,
        (long) width * count);
    return true;
  }

  @Override
  public InternalRow row() {
    return row.copy();
  }

  @Override
  public SourceLocation place() {
    return locator.of(number);
  }
}
