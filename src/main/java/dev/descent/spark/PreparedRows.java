package dev.descent.spark;

import dev.descent.base.ColumnNames;
import dev.descent.kernel.Block;
import dev.descent.kernel.Digest;
import dev.descent.rows.ColumnStats;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.Lockstep;
import dev.descent.rows.Partitions;
import dev.descent.rows.Pass;
import dev.descent.rows.Rows;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.TaskSlots;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/** Rows in Spark's cache, which any number of fits can read. Closing frees the cache. */
public final class PreparedRows implements Rows, AutoCloseable {
  /** Rows of fewer bytes are read in less time than it takes to wake another thread. */
  static final long WORTH_THREADS = 1 << 18;

  /**
   * The bytes for each column that a task needs for the moments, the largest of the usual passes.
   */
  private static final int TASK_BYTES_A_COLUMN = 100;

  final CachedRows<Block> cached;
  private final DatasetStats dataset;
  private final ColumnNames names;
  private final TaskSlots slots;
  private final ExecutorKernels kernels;
  private final Map<Boolean, ColumnStats> stats = new HashMap<>();
  private Partitions<Block> rows;

  private PreparedRows(
      JavaRDD<Block> blocks, ColumnNames names, TaskGroups groups, Supplier<TaskSlots> slots) {
    this.names = names;
    cached = new CachedRows<>(blocks, groups, Digest::of);
    try {
      List<Tuple2<double[], String[]>> measured =
          cached.fill(
              "read and pack the rows",
              (partition, items) ->
                  new Tuple2<>(DatasetStats.measure(items), ExecutorKernels.here()));
      dataset = DatasetStats.of(measured.stream().map(Tuple2::_1).toList());
      kernels = ExecutorKernels.of(measured.stream().map(Tuple2::_2).toList());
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
  public PreparedRows withGroups(UnaryOperator<JavaRDD<Block>> change) {
    PreparedRows changed = new PreparedRows(this, change.apply(cached.rdd()));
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
  public PreparedRows derive(UnaryOperator<JavaRDD<Block>> change, ColumnNames newNames) {
    return new PreparedRows(change.apply(cached.rdd()), newNames, cached.groups(), () -> slots);
  }

  /**
   * Caches blocks, and groups their partitions into tasks.
   *
   * @param partitions the number wanted, or 0 to keep the blocks' own unless that slows every pass
   * @param names the name of each column
   */
  public static PreparedRows load(JavaRDD<Block> blocks, int partitions, ColumnNames names) {
    TaskSlots before = TaskSlots.of(blocks.context());
    // Executors may register, or be lost, while the rows are read.
    PreparedRows loaded =
        new PreparedRows(
            blocks,
            names,
            TaskGroups.singles(blocks.getNumPartitions()),
            () ->
                Collections.max(
                    List.of(before, TaskSlots.of(blocks.context())),
                    Comparator.comparingInt(TaskSlots::count)));
    DatasetStats dataset = loaded.dataset;
    int wanted =
        partitions > 0 ? partitions : suitable(dataset, blocks.context().defaultParallelism());
    int tasks =
        loaded.slots.countFor((double) TASK_BYTES_A_COLUMN * dataset.columns(), dataset.bytes());
    boolean stays = false;
    try {
      if (wanted != dataset.partitions()) {
        RowPartitioner layout = RowPartitioner.even(dataset.rows(), wanted);
        return new PreparedRows(
            layout.arrange(loaded.cachedBlocks(), new RowPartitioner(dataset.firstRows())),
            names,
            TaskGroups.balanced(layout.counts(), tasks),
            () -> loaded.slots);
      }
      TaskGroups groups = TaskGroups.balanced(dataset.partitionBytes(), tasks);
      if (groups.count() < wanted
          && (tasks < loaded.slots.count() || groupingPays(dataset, groups.count()))) {
        loaded.cached.regroup(groups, dataset);
      }
      stays = true;
      return loaded;
    } finally {
      if (!stays) {
        loaded.close();
      }
    }
  }

  /**
   * Returns whether fewer tasks save the driver more, over the passes of a typical run, than moving
   * the rows between executors costs. Local mode follows the same rule, so that equal cores give
   * equal bits.
   */
  private static boolean groupingPays(DatasetStats dataset, int tasks) {
    double passes = 30;
    // Scheduling a task takes about as long as receiving this many bytes.
    double bytesOfATask = 600_000 + 8.0 * dataset.columns();
    return passes * (dataset.partitions() - tasks) * bytesOfATask
        > (double) dataset.bytes() / tasks;
  }

  private static int suitable(DatasetStats dataset, int cores) {
    int present = dataset.partitions();
    int ideal = RowPartitioner.partitionsFor(dataset.bytes(), cores);
    long largest = Arrays.stream(dataset.partitionBytes()).max().orElse(0);
    boolean tinyPartitions = present > 4 * cores && dataset.bytes() / present < 1 << 20;
    boolean idleCores = largest > 64 << 20 && largest > 3 * (dataset.bytes() / cores);
    return tinyPartitions || idleCores || largest > 3 * RowPartitioner.LARGEST_PARTITION
        ? ideal
        : present;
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

  public ExecutorKernels kernels() {
    return kernels;
  }

  public TaskSlots slots() {
    return slots;
  }

  /** Returns the number of tasks in a pass. */
  public int tasks() {
    return cached.groups().count();
  }

  /** Returns the heap that a task of a pass has on its executor, beside the cached rows. */
  public double taskMemory() {
    return slots.heapOfATask(tasks(), dataset.bytes());
  }

  @Override
  public ColumnStats stats(boolean centred) {
    return stats.computeIfAbsent(centred, any -> ColumnStats.of(this, centred));
  }

  /** Caches the rows and labels multiplied by -1. */
  public PreparedRows negated() {
    return derive(blocks -> blocks.map(block -> block.scaled(i -> -1)), names);
  }

  /** Returns whether passes run on the driver. */
  public boolean areGathered() {
    return rows != cached;
  }

  /** Returns the blocks of rows that have been gathered, in order. */
  public List<Block> blocks() {
    return ((GatheredRows<Block>) rows).groups().stream().flatMap(List::stream).toList();
  }

  /** A function of one task's blocks and of a large value. */
  @FunctionalInterface
  public interface ValueTask<V, R> extends Serializable {
    R run(V value, long firstRow, Iterator<Block> blocks);
  }

  /** Runs a task on each group of partitions, with a value that is broadcast. */
  public <V, R> List<R> withValue(String label, V value, ValueTask<V, R> task) {
    return areGathered()
        ? collect(label, (firstRow, blocks) -> task.run(value, firstRow, blocks))
        : cached.withValues(
            label,
            List.of(value),
            (values, firstRow, blocks) -> task.run(values.apply(0), firstRow, blocks));
  }

  /**
   * Runs Spark jobs, such as a shuffle, on a task's result for each group of partitions. They may
   * be run again.
   */
  public <V, R> R onExecutors(Task<Block, V> task, Function<JavaRDD<V>, R> jobs) {
    return cached.read(task, jobs);
  }

  /** Returns whether the rows are on the driver's heap already, so that gathering them is free. */
  public boolean areLocal() {
    return areGathered() || LocalCache.holds(cached.rdd());
  }

  /** Brings the rows to the driver, where all later passes then run. */
  public void gather() {
    if (rows == cached) {

      rows =
          cached.gather(
              dataset.bytes(), dataset.bytes() < WORTH_THREADS ? 1 : Jobs.driverCores(spark()));
    }
  }

  /** Returns a scheduler that lets several fits share their passes over these rows. */
  public Lockstep lockstep() {
    return new Lockstep(
        this, (long) Math.min((double) Jobs.resultBudget(spark()), taskMemory()) / 32);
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
  }
}
