package dev.descent.job.prediction;

import dev.descent.base.Iterators;
import dev.descent.base.Spreadsheets;
import dev.descent.input.features.Binding;
import dev.descent.input.features.Feature;
import dev.descent.input.frame.FrameTable;
import dev.descent.input.text.Numerals;
import dev.descent.scoring.groups.Cursor;
import dev.descent.spark.internals.SparkInternals;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.CatalystTypeConverters;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import scala.Function1;

/** The rows of a table with the prediction columns appended. They are computed lazily. */
record PredictedRows(JavaRDD<InternalRow> rows, StructType schema) {
  Dataset<Row> frame(SparkSession session) {
    return SparkInternals.frameOf(session, rows, schema);
  }

  /** Returns the rows with numbers as doubles, even those that a text file or a class spells. */
  static PredictedRows typed(PredictionInput input, AddedColumns added) {
    Binding binding = input.binding();
    int[] parsed =
        binding.encoding().features().stream()
            .filter(feature -> input.table().isText() && feature.kind() == Feature.Kind.NUMBER)
            .mapToInt(feature -> binding.column(feature.column()))
            .filter(j -> !input.table().rule(j).isTime())
            .distinct()
            .toArray();
    return of(input, added, parsed, true);
  }

  /**
   * Returns the rows as text that a spreadsheet will not run. Timestamps keep their type, so that
   * Spark writes them in the session's time zone.
   */
  static PredictedRows forCsv(PredictionInput input, AddedColumns added) {
    PredictedRows raw = of(input, added, new int[0], false);
    StructField[] fields = raw.schema.fields();
    boolean[] kept = new boolean[fields.length];
    List<StructField> output = new ArrayList<>();
    for (int j = 0; j < fields.length; j++) {
      kept[j] = fields[j].dataType().existsRecursively(PredictedRows::isTimestamp);
      DataType type = kept[j] ? fields[j].dataType() : DataTypes.StringType;
      output.add(field(Spreadsheets.guard(fields[j].name()), type));
    }
    StructType types = raw.schema;
    return new PredictedRows(
        raw.rows.mapPartitions(rows -> asText(rows, types, kept)),
        DataTypes.createStructType(output));
  }

  /**
   * Returns rows that are not read now, such as those of a stream. They are checked as they pass.
   */
  static Dataset<Row> unchecked(
      PredictionInput input, AddedColumns added, RowScorer.Unchecked rules) {

    return ((FrameTable) input.table())
        .mapRows(
            added.read(input),
            added.scorer(input, new int[0], true, rules),
            schema(input, added, new int[0], true));
  }

  private static PredictedRows of(
      PredictionInput input, AddedColumns added, int[] parsed, boolean numeric) {
    StructType schema = schema(input, added, parsed, numeric);
    RowScorer scorer = added.scorer(input, parsed, numeric, null);
    return new PredictedRows(
        input.joined(Cursor.withRows(input.table(), added.read(input))).flatMap(scorer::over),
        schema);
  }

  private static StructType schema(
      PredictionInput input, AddedColumns columns, int[] parsed, boolean numeric) {
    List<StructField> fields = new ArrayList<>(List.of(input.table().schema().fields()));
    for (int j : parsed) {
      fields.set(j, field(fields.get(j).name(), DataTypes.DoubleType));
    }
    Set<String> taken = new HashSet<>();
    fields.replaceAll(
        field ->
            new StructField(unique(field.name(), taken), field.dataType(), true, field.metadata()));
    List<String> added = columns.names(input, taken);
    BitSet ofText = new BitSet();
    int first = 0;
    for (Prediction prediction : input.predictions()) {
      ofText.set(first, !(numeric && prediction.isNumeric()));
      first += 1 + prediction.probabilities().size();
    }
    for (int k = 0; k < added.size(); k++) {
      // Two classes may differ only in case, which Spark's column names may not.
      fields.add(
          field(
              unique(added.get(k), taken),
              ofText.get(k) ? DataTypes.StringType : DataTypes.DoubleType));
    }
    return DataTypes.createStructType(fields);
  }

  private static StructField field(String name, DataType type) {
    return DataTypes.createStructField(name, type, true);
  }

  /** Returns a name that is not taken in any letter case, and takes it. */
  private static String unique(String wanted, Set<String> taken) {
    String name = wanted.isEmpty() ? "row" : wanted;
    for (int suffix = 2; !taken.add(name.toLowerCase(Locale.ROOT)); suffix++) {
      name = wanted + "_" + suffix;
    }
    return name;
  }

  static boolean isTimestamp(DataType type) {
    return type.typeName().startsWith("timestamp");
  }

  private static Iterator<InternalRow> asText(
      Iterator<InternalRow> rows, StructType schema, boolean[] kept) {
    Numerals numerals = new Numerals('\0');
    DataType[] types =
        Arrays.stream(schema.fields()).map(StructField::dataType).toArray(DataType[]::new);
    List<Function1<Object, Object>> toExternal =
        Arrays.stream(types).map(CatalystTypeConverters::createToScalaConverter).toList();
    return Iterators.map(
        rows,
        row -> {
          Object[] cells = new Object[kept.length];
          for (int j = 0; j < cells.length; j++) {
            Object cell = row.isNullAt(j) ? null : row.get(j, types[j]);
            // A predicted number is a double even though its column's type is text.
            Object external = cell instanceof Double ? cell : toExternal.get(j).apply(cell);
            cells[j] =
                kept[j] || cell == null ? cell : UTF8String.fromString(text(external, numerals));
          }
          return new GenericInternalRow(cells);
        });
  }

  private static String text(Object cell, Numerals numerals) {
    String text =
        cell instanceof scala.collection.Iterable<?> items
            ? items.mkString("[", ",", "]")
            : cell instanceof byte[] bytes ? HexFormat.of().formatHex(bytes) : cell.toString();
    return cell instanceof Number || Double.isFinite(numerals.parse(text))
        ? text
        : Spreadsheets.guard(text);
  }
}
