package dev.descent.input.features;

import dev.descent.input.table.RowCounts;
import dev.descent.input.table.Table;
import dev.descent.kernel.Block;
import dev.descent.kernel.BlockBuilder;
import dev.descent.spark.runtime.Shared;
import dev.descent.spark.runtime.Storage;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;

/**
 * An {@link Encoding} with the indices of its columns in one table, in the form that tasks get.
 *
 * @param encoding the encoding without the levels, which {@code levels} holds more compactly
 * @param label the label's column, or -1
 */
public record Binding(
    Encoding encoding,
    List<LevelIndex> levels,
    int[] features,
    int label,
    AuxiliaryColumns.Places auxiliary,
    Missing missing,
    Storage storage)
    implements Serializable {
  /** What to do with a row that has a missing value. */
  public enum Missing {
    SKIP,
    /** Skips it, but gives the base level to a level that the encoding lacks. */
    SKIP_BUT_KEEP_NEW_LEVELS,
    /** Refuses it. A NaN inside a vector shows later in the column sums, which saves a scan. */
    REFUSE
  }

  /** Finds an encoding's columns by their names. */
  public static Binding of(Encoding encoding, Table table, Missing missing) {
    Map<String, Integer> exact = new HashMap<>();
    IntStream.range(0, table.columns.size())
        .forEach(j -> exact.merge(table.columns.get(j).name(), j, (one, other) -> -1));
    ToIntFunction<String> find =
        name -> exact.getOrDefault(name, -1) >= 0 ? exact.get(name) : table.find(name);
    int[] features =
        encoding.features().stream()
            .map(Feature::column)
            .mapToInt(name -> name.isEmpty() ? 0 : find.applyAsInt(name))
            .toArray();
    return of(
        encoding,
        table,
        features,
        encoding.hasLabelColumn() ? find.applyAsInt(encoding.label()) : -1,
        missing);
  }

  /** Binds an encoding whose features and label are at known indices. */
  public static Binding of(
      Encoding encoding, Table table, int[] features, int label, Missing missing) {
    return new Binding(
        encoding.withoutLevels(),
        encoding.features().stream().map(feature -> new LevelIndex(feature.levels())).toList(),
        features,
        label,
        encoding.auxiliary().in(table),
        missing,
        table.storage);
  }

  public Binding with(Missing rule) {
    return new Binding(encoding, levels, features, label, auxiliary, rule, storage);
  }

  /** Returns the table's columns that are read. */
  public int[] columns() {
    return auxiliary.inUse(features, label);
  }

  /** Returns the rows as blocks, straight from a source that has not been profiled. */
  public JavaRDD<Block> blocks(Table table) {
    return table.read(
        columns(),
        records -> {
          RowEncoder encoder = new RowEncoder(this, records);
          return BlockBuilder.pack(
              builder -> {
                boolean more = records.next();
                if (more) {
                  encoder.pack(builder);
                }
                return more;
              });
        });
  }

  /**
   * Returns the rows of a profiled table as blocks, which fail if its row counts have changed
   * since.
   */
  public static JavaRDD<Block> blocks(Shared<Binding> binding, Table table, RowCounts expected) {
    String name = table.name;
    return table
        .scan(binding.get().columns(), batches -> List.of(batches).iterator())
        .mapPartitionsWithIndex(
            (partition, cursor) ->
                new BatchEncoder(binding.get(), cursor.next()).blocks(expected, name, partition),
            false);
  }
}
