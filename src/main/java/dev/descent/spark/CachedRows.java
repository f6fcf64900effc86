package dev.descent.spark;

import dev.descent.rows.DatasetStats;
import dev.descent.rows.Partitions;
import dev.descent.rows.Pass;
import dev.descent.spark.runtime.Heap;
import dev.descent.spark.runtime.Iterators;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.SessionJars;
import dev.descent.spark.runtime.Shared;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntFunction;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.storage.StorageLevel;
import org.apache.spark.util.SizeEstimator;

/** Rows cached on the executors, in memory or else on their disks. A pass is one Spark job. */
public final class CachedRows<T> implements Partitions<T>, AutoCloseable {

  private final JavaRDD<T> rdd;
  private final Recomputation<T> recomputation;
  private final long resultBudget;
  private long[] firstRows;
  private long[] entries;
  private long passes;

  /**
   * Marks rows of any type for caching, which the first pass then does. Once they have been {@link
   * #count counted}, each partition must keep its size.
   */
  public CachedRows(JavaRDD<T> rows) {
    this(rows, item -> 1);
  }

  CachedRows(JavaRDD<T> rows, Recomputation.Hash<T> hash) {
    recomputation = new Recomputation<>(hash);
    rdd =
        SessionJars.withPlainErrors(rows.mapPartitionsWithIndex(recomputation, true))
            .setName("Descent rows")
            .persist(StorageLevel.MEMORY_AND_DISK());
    resultBudget = Jobs.resultBudget(rdd.context());
    firstRows = new long[rdd.getNumPartitions() + 1];
    entries = new long[rdd.getNumPartitions()];
    Arrays.fill(entries, Integer.MAX_VALUE);
  }

  /** Records each partition's size and hash, which the first pass has found. */
  void describe(DatasetStats dataset) {
    firstRows = dataset.firstRows();
    entries = dataset.partitionEntries();
    recomputation.expect(dataset.partitionHashes());
  }

  /** Returns the number of items, in one pass. */
  public long count() {
    long[] counts = Jobs.count(rdd);
    recomputation.expect(counts);
    return Arrays.stream(counts).sum();
  }

  public int partitions() {
    return rdd.getNumPartitions();
  }

  JavaRDD<T> rdd() {
    return rdd;
  }

  @Override
  public double[] run(Pass<T> pass) {
    passes++;
    try (Shared<Pass<T>> shared = new Shared<>(rdd.context(), pass)) {
      return run(pass, shared);
    }
  }

  private double[] run(Pass<T> pass, Shared<Pass<T>> shared) {
    long[] starts = firstRows;
    Task<T, PartialResult> task =
        (partition, items) -> new PartialResult(shared.get().over(items, starts[partition]));
    long bytes =
        Arrays.stream(entries)
            .map(count -> PartialResult.bytes(pass.length(), pass.nonzeros(count)))
            .sum();
    String label = "pass " + passes + ", " + pass.label();
    List<PartialResult> parts =
        pass.returnsSlices() || bytes <= resultBudget
            ? Jobs.run(rdd, label, task)
            : MergeTree.run(
                rdd.mapPartitionsWithIndex(
                    (partition, items) -> List.of(task.run(partition, items)).iterator(), false),
                label,
                results -> merge(shared.get(), results),
                Math.max(1, resultBudget / (8 * pass.length())));
    return pass.reduce(parts.stream().map(PartialResult::values).iterator());
  }

  private static PartialResult merge(Pass<?> pass, Iterator<PartialResult> parts) {
    return new PartialResult(pass.reduce(Iterators.map(parts, PartialResult::values)));
  }

  /** Estimates the memory that rows of any type take, in one pass. */
  public long bytes() {
    Task<T, Long> measure =
        (partition, items) -> {
          long bytes = 0;
          // In batches, so that what the rows share, such as a schema, is not counted for each.
          List<T> batch = new ArrayList<>();
          while (items.hasNext()) {
            batch.add(items.next());
            if (batch.size() == 256 || !items.hasNext()) {
              bytes += SizeEstimator.estimate(batch);
              batch.clear();
            }
          }
          return bytes;
        };
    return Jobs.run(rdd, "measure the rows", measure).stream().mapToLong(Long::longValue).sum();
  }

  @Override
  public <R> List<R> collect(String label, Task<T, R> task) {
    return Jobs.run(rdd, label, task);
  }

  /** A function of one partition that fetches only the broadcast values that it needs. */
  @FunctionalInterface
  interface Supplied<V, T, R> extends Serializable {
    R run(IntFunction<V> values, int partition, Iterator<T> items);
  }

  /** Broadcasts each value separately, runs one job, and destroys the broadcasts. */
  <V, R> List<R> withValues(String label, List<V> values, Supplied<V, T, R> task) {
    List<Broadcast<V>> sent = new ArrayList<>();
    try {
      values.forEach(
          value -> sent.add(JavaSparkContext.fromSparkContext(rdd.context()).broadcast(value)));
      return Jobs.run(
          rdd, label, (partition, items) -> task.run(k -> sent.get(k).value(), partition, items));
    } finally {
      if (!rdd.context().isStopped()) {
        sent.forEach(Broadcast::destroy);
      }
    }
  }

  /** Brings the rows to the driver, where passes then run without Spark, on so many threads. */
  public Partitions<T> gather(long bytes, int threads) {
    if (LocalCache.holds(rdd)) {
      return new GatheredRows<>(LocalCache.borrow(rdd), firstRows, threads);
    }
    Heap.require(3.0 * bytes, "--placement driver");
    int all = entries.length;
    List<List<T>> partitions = new ArrayList<>();
    int wave = (int) Math.max(1, Math.min(all, all * resultBudget / (2 * bytes + 1)));
    Task<T, List<T>> list =
        (partition, items) -> {
          List<T> own = new ArrayList<>();
          items.forEachRemaining(own::add);
          return own;
        };
    for (int from = 0; from < all; from += wave) {
      partitions.addAll(Jobs.run(Jobs.slice(rdd, from, from + wave), "gather the rows", list));
    }
    return new GatheredRows<>(partitions, firstRows, threads);
  }

  @Override
  public void close() {
    Jobs.unpersist(rdd);
  }
}
