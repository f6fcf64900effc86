package dev.descent.spark;

import dev.descent.base.ColumnNames;
import dev.descent.base.Iterators;
import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.kernel.Digest;
import dev.descent.rows.ColumnStats;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.ExecutorKernels;
import dev.descent.rows.Machine;
import dev.descent.rows.PartitionStats;
import dev.descent.rows.Partitions;
import dev.descent.rows.Pass;
import dev.descent.rows.RowHash;
import dev.descent.rows.Rows;
import dev.descent.rows.SerializedValue;
import dev.descent.rows.SumByKey;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.Sentinel;
import dev.descent.spark.runtime.Shared;
import dev.descent.spark.runtime.TaskSlots;
import java.io.Serializable;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaRDD;

/** Rows in Spark's cache, which any number of fits can read. Closing frees the cache. */
public final class PreparedRows implements Rows {
  /** A shorter vector is always sent whole. */
  private static final int SHORTEST_EXCERPTED = 1 << 13;

  /**
   * The reading measures up to so many columns, and brings at most so many of their moments to the
   * driver.
   */
  private static final int WIDEST_MEASURED = 4_096;

  private static final int MOST_MOMENTS = 1 << 20;

  /** What a task finds while it caches a partition. */
  private record Reading(PartitionStats stats, double[] moments, String[] kernel)
      implements Serializable {
    static Reading of(Iterator<Block> blocks, int widest) {
      ColumnStats.Measure columns = new ColumnStats.Measure(widest);
      PartitionStats stats =
          DatasetStats.measure(
              Iterators.map(
                  blocks,
                  block -> {
                    columns.accept(block);
                    return block;
                  }));
      return new Reading(stats, columns.finish(), ExecutorKernels.here());
    }
  }

  final CachedRows<Block> cached;

  /** The columns' moments in each partition, or none if they need a pass. */
  private final List<double[]> moments;

  private final DatasetStats dataset;
  private final ColumnNames names;
  final TaskSlots slots;
  private final ExecutorKernels kernels;
  private final Map<Boolean, ColumnStats> stats = new HashMap<>();
  private Partitions<Block> rows;
  private ColumnSupport touched;

  /** What made these rows from others, which a lost partition needs again. */
  private Optional<Shared<Change>> change = Optional.empty();

  PreparedRows(
      JavaRDD<Block> blocks, ColumnNames names, TaskGroups groups, Supplier<TaskSlots> slots) {
    this.names = names;
    cached = new CachedRows<>(blocks, groups, Digest::of);
    try {
      int widest = Math.min(WIDEST_MEASURED, MOST_MOMENTS / Math.max(1, groups.partitions()));
      List<Reading> readings =
          cached
              .fill(
                  "read and pack the rows",
                  (partition, items) -> new SerializedValue<>(Reading.of(items, widest)))
              .stream()
              .map(SerializedValue::open)
              .toList();
      dataset = DatasetStats.of(readings.stream().map(Reading::stats).toList());
      kernels = ExecutorKernels.of(readings.stream().map(Reading::kernel).toList());
      moments =
          dataset.columns() <= widest
              ? readings.stream().map(Reading::moments).toList()
              : List.of();
      cached.describe(dataset);
      this.slots = slots.get();
      rows = cached;
    } finally {
      if (rows == null) {
        cached.close();
      }
    }
  }

  private PreparedRows(PreparedRows parent, JavaRDD<Block> blocks) {
    cached = parent.cached.changed(blocks);
    dataset = parent.dataset;
    moments = parent.moments;
    names = parent.names;
    slots = parent.slots;
    kernels = parent.kernels;
    stats.putAll(parent.stats);
    rows = cached;
  }

  /**
   * Returns these rows with other {@link Block#group groups}, and so with the same statistics. They
   * are cached by the first job that reads {@link #cachedBlocks}, or at once if a task's partitions
   * must be brought together. The caller must close them.
   */
  PreparedRows withGroups(UnaryOperator<JavaRDD<Block>> regroup) {
    PreparedRows changed = new PreparedRows(this, regroup.apply(cached.rdd()));
    boolean stays = false;
    try {
      if (tasks() < dataset.partitions()) {
        changed.cached.fill("mark the rows", (partition, items) -> partition);
      }
      stays = true;
      return changed;
    } finally {
      if (!stays) {
        changed.close();
      }
    }
  }

  /**
   * Caches a transformation of these rows that keeps their partitions. The caller must close it.
   */
  PreparedRows transformed(UnaryOperator<JavaRDD<Block>> transform, ColumnNames newNames) {
    return new PreparedRows(transform.apply(cached.rdd()), newNames, cached.groups(), () -> slots);
  }

  @Override
  public PreparedRows derive(Change wanted, ColumnNames newNames) {
    Shared<Change> shared = new Shared<>(spark(), wanted);
    long[] firstRows = dataset.firstRows();
    PreparedRows derived = null;
    try {
      derived =
          transformed(
              all ->
                  all.mapPartitionsWithIndex(
                      (partition, blocks) -> shared.get().of(firstRows[partition], blocks), false),
              newNames);
      derived.change = Optional.of(shared);
      return derived;
    } finally {
      if (derived == null) {
        shared.close();
      }
    }
  }

  @Override
  public PreparedRows numbered(RowHash hash) {
    return CopyShuffle.of(this, hash);
  }

  @Override
  public DatasetStats dataset() {
    return dataset;
  }

  @Override
  public ColumnNames names() {
    return names;
  }

  /** Returns the cached blocks with their lineage, for other rows to be made from. */
  public JavaRDD<Block> cachedBlocks() {
    return cached.rdd();
  }

  /** Returns the context that holds the blocks. */
  public SparkContext spark() {
    return cached.rdd().context();
  }

  @Override
  public Optional<ExecutorKernels> kernels() {
    return Optional.of(kernels);
  }

  @Override
  public <T> T cancellable(Supplier<T> work) {
    return Sentinel.guard(spark(), work);
  }

  @Override
  public void checkCancellation() {
    Sentinel.passOnDriver();
  }

  @Override
  public Machine machine() {
    boolean onHeap = areGathered() || LocalCache.holds(cached.rdd());
    return new Machine(
        slots.count(),
        Jobs.driverCores(spark()),
        Runtime.getRuntime().maxMemory(),
        slots.heapOfATask(tasks(), dataset.bytes()),
        Jobs.resultLimit(spark()),
        !spark().isLocal()
            ? Machine.Mode.CLUSTER
            : onHeap ? Machine.Mode.LOCAL : Machine.Mode.LOCAL_SPILLED);
  }

  @Override
  public long resultBudget() {
    return Jobs.resultBudget(spark());
  }

  @Override
  public int tasks() {
    return cached.groups().count();
  }

  @Override
  public ColumnStats stats(boolean centred) {
    return stats.computeIfAbsent(
        centred,
        any ->
            moments.isEmpty()
                ? ColumnStats.of(this, centred)
                : ColumnStats.of(this, centred, moments));
  }

  @Override
  public boolean areGathered() {
    return rows != cached;
  }

  @Override
  public List<Block> blocks() {
    return ((GatheredRows<Block>) rows).groups().stream().flatMap(List::stream).toList();
  }

  @Override
  public <V, R> List<R> withValue(String label, V value, ValueTask<V, R> task) {
    return areGathered()
        ? collect(label, (firstRow, blocks) -> task.run(value, firstRow, blocks))
        : cached.withValues(
            label,
            List.of(value),
            (values, firstRow, blocks) -> task.run(values.apply(0), firstRow, blocks));
  }

  @Override
  public <R extends Serializable> List<R> sumByKey(
      SumByKey sum, int reducers, SumByKey.Reducer<R> reducer) {
    return areGathered() && 8 * sum.numbers(dataset) < Runtime.getRuntime().maxMemory() / 8.0
        ? sum.inMemory(this, reducers, reducer)
        : KeyShuffle.run(cached, sum, sum.bucketsOfAReducer(dataset, reducers), reducers, reducer);
  }

  @Override
  public double[] runOnExcerpts(double[] vector, VectorPass pass) {
    if (touched == null && vector.length >= SHORTEST_EXCERPTED && tasks() > 1) {
      touched = new ColumnSupport(this);
    }
    if (touched == null || !touched.saves(vector.length)) {
      return run(pass.of(vector));
    }
    int length = vector.length;
    RowPartitioner layout = touched.layout;
    List<PartialResult> slices =
        cached.withValues(
            pass.of(vector).label(),
            touched.of(vector),
            (excerpts, firstRow, blocks) -> {
              double[] whole = excerpts.apply(layout.partitionOf(firstRow)).whole(length);
              return new PartialResult(pass.of(whole).over(blocks, firstRow));
            });
    return Vec.join(slices.stream().map(PartialResult::values).toList());
  }

  @Override
  public void gather() {
    if (rows == cached) {

      rows =
          cached.gather(
              dataset.bytes(), dataset.bytes() < WORTH_THREADS ? 1 : Jobs.driverCores(spark()));
    }
  }

  @Override
  public <R> List<R> collect(String label, Task<Block, R> task) {
    return rows.collect(label, task);
  }

  @Override
  public double[] run(Pass<Block> pass) {
    return rows.run(pass);
  }

  @Override
  public void close() {
    cached.close();
    change.ifPresent(Shared::close);
  }
}
