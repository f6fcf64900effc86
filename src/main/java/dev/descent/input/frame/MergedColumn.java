package dev.descent.input.frame;

import dev.descent.spark.runtime.Storage;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** One column of a table, whose files may store it in different types, or not at all. */
final class MergedColumn {
  private static final Set<DataType> INTEGERS =
      Set.of(DataTypes.ByteType, DataTypes.ShortType, DataTypes.IntegerType, DataTypes.LongType);
  private static final int DIGITS_OF_LONG = 19;

  /** How the column is stored by each group of files that has it, named by its first file. */
  private final Map<String, StoredColumn> stored = new LinkedHashMap<>();

  /** The groups in which it has only nulls. Their type says nothing, as writers choose any. */
  private final Set<String> empty = new HashSet<>();

  private final Set<List<String>> orders = new HashSet<>();
  private boolean category;
  private StoredColumn first;
  private StructField field;

  void add(String file, StoredColumn column, FileSummary summary) {
    String name = column.field().name();
    stored.put(file, column);
    if (summary.empty().contains(name)) {
      empty.add(file);
    }
    category |= summary.categories().containsKey(name);
    orders.addAll(summary.categories().getOrDefault(name, Set.of()));
  }

  /** Chooses the column's type, once all files have been added. */
  void merge() {
    List<String> files = new ArrayList<>(stored.keySet());
    if (empty.size() < files.size()) {
      files.removeAll(empty);
    }
    first = stored.get(files.get(0));
    MetadataBuilder notes = new MetadataBuilder().withMetadata(first.field().metadata());
    DataType type = first.type();
    for (String file : empty.size() < stored.size() ? files : List.<String>of()) {
      StoredColumn column = stored.get(file);
      Optional<DataType> wider = wider(type, column.type());
      if (wider.isEmpty()) {
        notes.putString(
            FrameTable.UNREADABLE,
            "it is %s in %s, and %s in %s. Give it one type in all files"
                .formatted(
                    first.type().sql(),
                    Storage.show(files.get(0)),
                    column.type().sql(),
                    Storage.show(file)));
        notes.putBoolean(FrameTable.MIXED, true);
        // As text, its values still reach the output of predict.
        type = DataTypes.StringType;
        break;
      }
      type = wider.get();
      if (column.field().metadata().contains(FrameTable.UNREADABLE)) {
        notes.withMetadata(column.field().metadata());
      }
    }
    if (category) {
      notes.putBoolean(FrameTable.CATEGORY, true);
    }
    List<String> levels = LevelOrder.merge(orders);
    if (!levels.isEmpty()) {
      notes.putStringArray(FrameTable.LEVELS, levels.toArray(String[]::new));
    }
    field = new StructField(first.field().name(), type, true, notes.build());
  }

  /** Returns the column as the table has it. */
  StructField field() {
    return field;
  }

  /** Returns how to read the column from a group of files. Groups share that wherever they can. */
  StoredColumn in(String file) {
    StoredColumn column = stored.getOrDefault(file, first);
    if (empty.contains(file) && !column.field().dataType().equals(first.field().dataType())) {
      return StoredColumn.ofNulls(field.name());
    }
    // Spark's readers themselves fill in the fields that a struct lacks.
    DataType type =
        field.dataType() instanceof StructType ? field.dataType() : column.field().dataType();
    return new StoredColumn(
        new StructField(field.name(), type, true, field.metadata()), column.conversion());
  }

  private static Optional<DataType> wider(DataType one, DataType other) {
    if (one.equals(other)) {
      return Optional.of(one);
    }
    if (one instanceof NumericType && other instanceof NumericType) {
      return Optional.of(widerNumber(one, other));
    }
    if (one instanceof ArrayType array && other instanceof ArrayType second) {
      return wider(array.elementType(), second.elementType())
          .filter(NumericType.class::isInstance)
          .map(DataTypes::createArrayType);
    }
    if (one instanceof StructType struct && other instanceof StructType second) {
      return union(struct, second);
    }
    return Set.of(one, other).equals(Set.of(DataTypes.StringType, DataTypes.BinaryType))
        ? Optional.of(DataTypes.StringType)
        : Optional.empty();
  }

  private static DataType widerNumber(DataType one, DataType other) {
    if (INTEGERS.contains(one) && INTEGERS.contains(other)) {
      return DataTypes.LongType;
    }
    int whole = 0;
    int scale = 0;
    for (DataType type : List.of(one, other)) {
      if (type instanceof DecimalType decimal) {
        whole = Math.max(whole, decimal.precision() - decimal.scale());
        scale = Math.max(scale, decimal.scale());
      } else if (INTEGERS.contains(type)) {
        whole = Math.max(whole, DIGITS_OF_LONG);
      } else {
        return DataTypes.DoubleType;
      }
    }
    return whole + scale <= DecimalType.MAX_PRECISION()
        ? DataTypes.createDecimalType(whole + scale, scale)
        : DataTypes.DoubleType;
  }

  private static Optional<DataType> union(StructType one, StructType other) {
    Map<String, StructField> fields = new LinkedHashMap<>();
    List.of(one.fields()).forEach(member -> fields.put(member.name(), member));
    for (StructField member : other.fields()) {
      DataType known = fields.computeIfAbsent(member.name(), any -> member).dataType();
      if (!known.equals(member.dataType())) {
        return Optional.empty();
      }
    }
    return Optional.of(DataTypes.createStructType(List.copyOf(fields.values())));
  }
}
