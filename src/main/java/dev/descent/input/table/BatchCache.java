package dev.descent.input.table;

import dev.descent.input.batch.Batch;
import dev.descent.input.batch.BatchBuilder;
import dev.descent.input.batch.ColumnPlan;
import dev.descent.spark.internals.CachedPartitions;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.ReadingProgress;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.storage.StorageLevel;

/**
 * The {@link Batch}es of a table. Once it is told to {@link #keep} them, the source is read again
 * only for other columns, or for text that the first reading has dropped.
 */
final class BatchCache implements AutoCloseable {
  /** The most rows in a batch, which bounds a task's buffers where there are few columns. */
  private static final int MOST_ROWS = 1 << 18;

  /** The most cells in a batch that is used once, so that it stays in the CPU's cache. */
  private static final int UNCACHED_CELLS = 1 << 17;

  /** How many numbers keep their text in a partition, over all columns that may be categories. */
  private static final int NUMBERS_WITH_TEXT = 500_000;

  private final Table table;
  private final Set<Integer> allText = new HashSet<>();

  /** The columns that may become features, or null if nothing is kept. */
  private Set<Integer> features;

  private JavaRDD<Batch> kept;
  private final Set<Integer> keptColumns = new LinkedHashSet<>();

  BatchCache(Table table) {
    this.table = table;
  }

  void keep(int[] candidates) {
    features = Arrays.stream(candidates).boxed().collect(Collectors.toSet());
  }

  void include(int column) {
    keptColumns.add(column);
    close();
  }

  /** Keeps all text of some columns from now on. */
  void keepText(int[] columns) {
    if (allText.addAll(Arrays.stream(columns).boxed().toList())) {
      close();
    }
  }

  /** Returns batches of some columns. A new reading keeps all text of the columns of levels. */
  JavaRDD<Batch> of(int[] columns, Set<Integer> ofLevels) {
    List<Integer> wanted = Arrays.stream(columns).boxed().toList();
    if (kept != null && keptColumns.containsAll(wanted)) {
      return kept;
    }
    close();
    allText.addAll(ofLevels);
    if (features == null) {
      return read(columns, MOST_ROWS);
    }
    keptColumns.addAll(wanted);
    kept =
        read(keptColumns.stream().mapToInt(j -> j).toArray(), MOST_ROWS)
            .map(Batch::storable)
            .setName("Descent table")
            .persist(StorageLevel.MEMORY_AND_DISK());
    return kept;
  }

  /**
   * Returns batches for a scan after which none is needed. It frees each cached one as it passes.
   */
  JavaRDD<Batch> forLastScan(int[] columns) {
    if (kept == null || !keptColumns.containsAll(Arrays.stream(columns).boxed().toList())) {
      close();
      return read(columns, MOST_ROWS);
    }
    return kept.mapPartitionsWithIndex(CachedPartitions.of(kept)::consume, false);
  }

  /**
   * Returns small batches straight from the source. If the table is cached later, it has these
   * columns too.
   */
  JavaRDD<Batch> uncached(int[] columns, Set<Integer> ofLevels) {
    allText.addAll(ofLevels);
    Arrays.stream(columns).forEach(keptColumns::add);
    return read(columns, Math.max(1 << 10, UNCACHED_CELLS / columns.length));
  }

  boolean isKept() {
    return kept != null;
  }

  private JavaRDD<Batch> read(int[] columns, int mostRows) {
    List<ColumnPlan> plans = plans(columns);
    ReadingProgress progress = table.progress();
    return table.read(columns, source -> new BatchBuilder(source, plans, mostRows, progress));
  }

  /** Guesses which columns are numbers, whose text is not needed. */
  List<ColumnPlan> plans(int[] columns) {
    long ofText = Arrays.stream(columns).filter(j -> !table.expectsNumbers(j)).count();
    int withText = (int) Math.min(ColumnProfile.MAX_LEVELS, NUMBERS_WITH_TEXT / (ofText + 1));
    return Arrays.stream(columns).mapToObj(j -> plan(j, withText)).toList();
  }

  private ColumnPlan plan(int column, int numbersWithText) {
    if (table.columns.get(column).isVector()) {
      return new ColumnPlan(column, ColumnPlan.Form.VECTOR, false, 0, 0);
    }
    boolean parses = table.rule(column).hasNumbers();
    if (allText.contains(column)) {
      return new ColumnPlan(
          column, ColumnPlan.Form.SCALAR, parses, Integer.MAX_VALUE, Integer.MAX_VALUE);
    }
    // The margin is for missing markers, and for texts that are the same level.
    int maxTexts = ColumnProfile.MAX_LEVELS + ColumnProfile.MAX_LEVELS / 10;
    if (!table.expectsNumbers(column)) {
      return new ColumnPlan(column, ColumnPlan.Form.SCALAR, parses, numbersWithText, maxTexts);
    }
    // A message quotes a label or a weight as a text file has it.
    return features == null || features.contains(column)
        ? new ColumnPlan(column, ColumnPlan.Form.MATRIX, parses, 0, maxTexts)
        : new ColumnPlan(
            column, ColumnPlan.Form.SCALAR, parses, table.isText() ? 1_000 : 0, maxTexts);
  }

  @Override
  public void close() {
    if (kept != null) {
      Jobs.unpersist(kept);
      kept = null;
    }
  }
}
