package dev.descent.input;

import dev.descent.input.batch.ColumnRule;
import dev.descent.input.features.Binding;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.EncodingChooser;
import dev.descent.input.features.GroupKeys;
import dev.descent.input.features.LabelReader;
import dev.descent.input.features.Roles;
import dev.descent.input.table.Table;
import dev.descent.input.text.ReadOptions;
import dev.descent.problem.Model;
import dev.descent.spark.runtime.Shared;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;

/**
 * The rows of a fit for each group and label. They share one encoding, whose levels and knots come
 * from all of them. Closing frees the table's cache.
 */
public final class GroupedData implements AutoCloseable {
  private final Table table;
  private final List<Encoding> labels;
  private final ReadingRules rules;
  private final Shared<KeyedRows.Reading> reading;

  /** A function of one partition's rows. */
  @FunctionalInterface
  public interface Scan<R> extends Serializable {
    Iterator<R> over(KeyedRows rows);
  }

  private GroupedData(Table table, ReadOptions options, Roles roles, Model model) {
    this.table = table;
    EncodingChooser chooser = EncodingChooser.of(table, roles, model.family());
    Encoding common = TrainingData.choose(chooser, table, roles, model.intercept());
    List<Encoding> several = chooser.ofEachLabel(common);
    labels = several.isEmpty() ? List.of(common) : several;
    GroupKeys.Columns keys = GroupKeys.Columns.of(table, roles.by());
    Map<String, ColumnRule> columns = new TreeMap<>();
    labels.forEach(label -> columns.putAll(ReadingRules.of(table, options, label).columns()));
    keys.names().forEach(name -> columns.put(name, table.rule(table.find(name))));
    rules = new ReadingRules(table.asRead(options), columns);
    // The results may have to be computed again at any time, so only Spark's cleaner frees this.
    reading =
        new Shared<>(
            table.spark,
            new KeyedRows.Reading(
                table.name,
                Binding.of(common, table, Binding.Missing.SKIP),
                several.stream().map(label -> LabelReader.bind(label, table)).toList(),
                keys,
                chooser.counts()));
  }

  /** Reads and profiles a table. */
  public static GroupedData read(
      JavaSparkContext spark, Origin origin, ReadOptions options, Roles roles, Model model) {
    Table table = origin.open(spark, options, roles.names());
    GroupedData data = null;
    try {
      data = new GroupedData(table, options, roles, model);
      return data;
    } finally {
      if (data == null) {
        table.close();
      }
    }
  }

  /** Scans the rows, from the table's cache for as long as that is open. */
  public <R> JavaRDD<R> scan(Scan<R> scan) {
    Shared<KeyedRows.Reading> shared = reading;
    KeyedRows.Reading plan = shared.get();
    int[] used =
        IntStream.concat(
                Stream.concat(Stream.of(plan.matrix()), plan.labels().stream())
                    .flatMapToInt(binding -> Arrays.stream(binding.columns())),
                Arrays.stream(plan.keys().indices()))
            .distinct()
            .toArray();
    return table
        .cursors(used)
        .mapPartitionsWithIndex(
            (partition, cursor) -> scan.over(new KeyedRows(shared.get(), partition, cursor.next())),
            false);
  }

  /** Returns the encoding with each label. */
  public List<Encoding> labels() {
    return labels;
  }

  /** Returns the columns of the keys, with their types in the source. */
  public List<StructField> keys() {
    StructField[] fields = table.schema().fields();
    return Arrays.stream(reading.get().keys().indices())
        .mapToObj(
            j ->
                DataTypes.createStructField(
                    table.columns.get(j).name(), fields[j].dataType(), true))
        .toList();
  }

  /** Returns what a fit of one label must know besides the rows. */
  public TableDescription description(int label) {
    int groupings = reading.get().matrix().auxiliary().groups().length;
    return new TableDescription(table.name, labels.get(label), groupings, rules);
  }

  public long rowsRead() {
    return reading.get().counts().total();
  }

  /** Returns the number of rows that miss no term. */
  public long rows() {
    return Arrays.stream(reading.get().counts().usable()).sum();
  }

  public List<String> warnings() {
    return table.warnings;
  }

  @Override
  public void close() {
    table.close();
  }
}
