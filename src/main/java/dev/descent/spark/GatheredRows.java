package dev.descent.spark;

import dev.descent.base.Parallel;
import dev.descent.rows.Partitions;
import dev.descent.rows.Pass;
import dev.descent.spark.runtime.PassCounter;
import dev.descent.spark.runtime.Sentinel;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Rows on the driver. They keep their partitions, so a pass rounds exactly as it does on Spark.
 *
 * @param threads how many partitions are read at a time
 */
record GatheredRows<T>(List<List<T>> partitions, long[] firstRows, int threads)
    implements Partitions<T> {
  @Override
  public double[] run(Pass<T> pass) {
    return pass.reduce(waves((p, items) -> pass.over(items, firstRows[p])).iterator());
  }

  @Override
  public <R> List<R> collect(String label, Task<T, R> task) {
    return waves(task).toList();
  }

  /** Runs {@code threads} partitions at a time, lazily, so that few results are held at once. */
  private <R> Stream<R> waves(Task<T, R> task) {
    PassCounter.add();
    Sentinel.passOnDriver();
    return IntStream.iterate(0, from -> from < partitions.size(), from -> from + threads)
        .boxed()
        .flatMap(
            from ->
                Parallel.map(
                    Math.min(threads, partitions.size() - from),
                    k -> task.run(from + k, partitions.get(from + k).iterator()))
                    .stream());
  }
}
