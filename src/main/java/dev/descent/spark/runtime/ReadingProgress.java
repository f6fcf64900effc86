package dev.descent.spark.runtime;

import dev.descent.base.Vec;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Supplier;
import org.apache.spark.SparkContext;
import org.apache.spark.util.LongAccumulator;

/**
 * Tells the driver how far the reading of a table has come. Tasks in the driver's JVM report after
 * each batch of rows, and those of other JVMs when they end.
 */
public final class ReadingProgress implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final long PERIOD_MILLIS = 200;
  private static final ThreadLocal<Listener> LISTENER = new ThreadLocal<>();

  /**
   * The rows, bytes and whole partitions that local tasks have read, for each job that is watched.
   */
  private static final Map<String, AtomicLongArray> LOCAL = new ConcurrentHashMap<>();

  /** Shows the progress. It is called on a thread of its own. */
  @FunctionalInterface
  public interface Listener {
    /**
     * Reports the rows read so far, and their share of the input, which is NaN if it is unknown.
     */
    void reading(long rows, double share);
  }

  private final String key = UUID.randomUUID().toString();
  private final long bytes;
  private final LongAccumulator[] remote = new LongAccumulator[3];

  /** Prepares to count the reading of so many bytes, or of an unknown number if that is 0. */
  public ReadingProgress(SparkContext spark, long bytes) {
    this.bytes = bytes;
    Arrays.setAll(remote, k -> spark.longAccumulator());
  }

  /** Runs work on this thread, and tells a listener about any table that it reads. */
  public static <R> R shownBy(Listener listener, Supplier<R> work) {
    LISTENER.set(listener);
    try {
      return work.get();
    } finally {
      LISTENER.remove();
    }
  }

  /** Adds what a task has read since it last reported. */
  public void add(long rows, long moreBytes, boolean endsPartition) {
    long[] counts = {rows, moreBytes, endsPartition ? 1 : 0};
    AtomicLongArray local = LOCAL.get(key);
    for (int k = 0; k < counts.length; k++) {
      if (local != null) {
        local.addAndGet(k, counts[k]);
      } else {
        remote[k].add(counts[k]);
      }
    }
  }

  /** Runs a job that may read the table's partitions, and reports on it while it does. */
  @SuppressWarnings("FutureReturnValueIgnored") // A failure to show progress must not end the run.
  public <R> R during(int partitions, Supplier<R> job) {
    Listener listener = LISTENER.get();
    if (listener == null) {
      return job.get();
    }
    AtomicLongArray local = new AtomicLongArray(remote.length);
    Arrays.stream(remote).forEach(LongAccumulator::reset);
    LOCAL.put(key, local);
    ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    try {
      timer.scheduleWithFixedDelay(
          () -> report(listener, local, partitions),
          PERIOD_MILLIS,
          PERIOD_MILLIS,
          TimeUnit.MILLISECONDS);
      return job.get();
    } finally {
      timer.shutdownNow();
      LOCAL.remove(key);
      report(listener, local, partitions);
    }
  }

  private void report(Listener listener, AtomicLongArray local, int partitions) {
    double[] done = Vec.of(remote.length, k -> local.get(k) + remote[k].sum());
    if (done[0] > 0) {
      double share = bytes > 0 ? done[1] / bytes : done[2] > 0 ? done[2] / partitions : Double.NaN;
      listener.reading((long) done[0], Math.min(1, share));
    }
  }
}
