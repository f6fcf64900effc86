package dev.descent.input.features;

import dev.descent.base.Iterators;
import dev.descent.input.batch.BatchRecords;
import dev.descent.input.table.RowCounts;
import dev.descent.input.table.Table;
import dev.descent.input.table.ZeroWeightRows;
import dev.descent.kernel.Block;
import dev.descent.spark.runtime.Shared;
import dev.descent.spark.runtime.Storage;
import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function;

/**
 * An {@link Encoding} with the indices of its columns in one table, in the form that tasks get.
 *
 * @param encoding the encoding without the levels, which {@code levels} holds more compactly
 * @param places the table's column for each name among the features
 * @param label the label's column, or -1
 * @param names the names of the table's columns, for messages
 */
public record Binding(
    Encoding encoding,
    Map<String, LevelIndex> levels,
    Map<String, Integer> places,
    int label,
    AuxiliaryColumns.Places auxiliary,
    ZeroWeightRows zeroWeight,
    Missing missing,
    List<String> names,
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
    return of(encoding, table, table::find, missing);
  }

  /** Binds an encoding, given the column of each feature's name. */
  public static Binding of(
      Encoding encoding, Table table, ToIntFunction<String> find, Missing missing) {
    Map<String, Integer> places = new LinkedHashMap<>();
    Map<String, LevelIndex> levels = new HashMap<>();
    for (Feature feature : encoding.features()) {
      int column = find.applyAsInt(feature.column());
      places.put(feature.column(), column);
      if (feature.isCategory()) {
        levels.put(feature.column(), new LevelIndex(feature.levels(), table.rule(column)));
      }
    }
    return new Binding(
        encoding.withoutLevels(),
        levels,
        places,
        encoding.hasLabelColumn() ? table.find(encoding.label()) : -1,
        encoding.auxiliary().in(table),
        table.zeroWeight,
        missing,
        table.names(),
        table.storage);
  }

  public Binding with(Missing rule) {
    return new Binding(
        encoding, levels, places, label, auxiliary, zeroWeight, rule, names, storage);
  }

  /** Returns the binding of another encoding of the same columns. */
  Binding with(Encoding other, Map<String, LevelIndex> otherLevels) {
    return new Binding(
        other, otherLevels, places, label, auxiliary, zeroWeight, missing, names, storage);
  }

  /** Returns the table's column that a feature reads. */
  public int column(String feature) {
    return places.get(feature);
  }

  /** Returns the table's columns that the features read. */
  public int[] features() {
    return places.values().stream().mapToInt(j -> j).distinct().toArray();
  }

  /** Returns all the table's columns that are read. */
  public int[] columns() {
    return Stream.of(Arrays.stream(features()), auxiliary.all(), IntStream.of(label))
        .flatMapToInt(some -> some)
        .filter(j -> j >= 0)
        .distinct()
        .toArray();
  }

  /** Returns the rows as blocks, straight from a source that has not been profiled. */
  public JavaRDD<Block> blocks(Table table) {
    return table.stream(columns(), batches -> new RowEncoder(this, batches).blocks());
  }

  /**
   * Returns the rows of a profiled table as blocks, which fail if its row counts have changed
   * since.
   */
  public static JavaRDD<Block> blocks(Shared<Binding> binding, Table table, RowCounts expected) {
    return blocks(
        binding,
        table.lastCursors(binding.get().columns()),
        table.name,
        expected,
        RowEncoder::blocks);
  }

  /** Does the same in small blocks, which are used once and not cached. */
  public static JavaRDD<Block> smallBlocks(
      Shared<Binding> binding, Table table, RowCounts expected) {
    return blocks(
        binding,
        table.uncachedCursors(binding.get().columns(), Set.of()),
        table.name,
        expected,
        RowEncoder::blocksByBatch);
  }

  private static JavaRDD<Block> blocks(
      Shared<Binding> binding,
      JavaRDD<BatchRecords> cursors,
      String name,
      RowCounts expected,
      Function<RowEncoder, Iterator<Block>> pack) {
    return cursors.mapPartitionsWithIndex(
        (partition, cursor) -> {
          RowEncoder encoder = new RowEncoder(binding.get(), cursor.next());
          Iterator<Block> blocks = pack.call(encoder);
          long[] usable = {0};
          return Iterators.generate(
              () -> {
                if (!blocks.hasNext()) {
                  expected.require(name, partition, encoder.rowsRead(), usable[0]);
                  return Optional.empty();
                }
                Block block = blocks.next();
                usable[0] += block.rows();
                return Optional.of(block);
              });
        },
        false);
  }
}
