package dev.descent.spark.runtime;

import dev.descent.spark.internals.SparkInternals;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;

/**
 * The executors' cores and memory. They are taken from Spark's settings where those state them, so
 * that a plan does not depend on which executors happen to be up.
 *
 * @param count how many tasks can run at a time
 * @param perExecutor how many of those share a heap
 * @param heap an executor's heap, less what Spark reserves; unlimited in local mode, where the
 *     driver's limits apply
 * @param cacheShare the share of that which cached rows may fill
 */
public record TaskSlots(int count, int perExecutor, double heap, double cacheShare) {
  private static final long RESERVED_BY_SPARK = 300L << 20;
  private static final Pattern LOCAL_CLUSTER =
      Pattern.compile("local-cluster\\[\\s*(\\d+)\\s*,\\s*(\\d+).*");

  public static TaskSlots of(SparkContext spark) {
    int registered = Math.max(1, SparkInternals.taskSlots(spark));
    if (spark.isLocal()) {
      return new TaskSlots(registered, registered, Double.MAX_VALUE, 0);
    }
    SparkConf conf = spark.getConf();
    double cpus = conf.getDouble("spark.task.cpus", 1);
    Matcher localCluster = LOCAL_CLUSTER.matcher(spark.master());
    double usualCores =
        localCluster.matches()
            ? Integer.parseInt(localCluster.group(2))
            : cpus * registered / Math.max(1, SparkInternals.executors(spark));
    int perExecutor = (int) Math.max(1, conf.getDouble("spark.executor.cores", usualCores) / cpus);
    double count;
    if (localCluster.matches()) {
      count = Integer.parseInt(localCluster.group(1)) * usualCores / cpus;
    } else if (conf.getBoolean("spark.dynamicAllocation.enabled", false)) {
      count =
          perExecutor * conf.getDouble("spark.dynamicAllocation.maxExecutors", Integer.MAX_VALUE);
    } else if (spark.master().startsWith("spark://")) {
      count = conf.getDouble("spark.cores.max", cpus * registered) / cpus;
    } else {
      count = Math.max(registered, perExecutor * conf.getDouble("spark.executor.instances", 0));
    }
    return new TaskSlots(
        (int) Math.max(1, count),
        perExecutor,
        (double) (SparkInternals.executorHeap(spark) - RESERVED_BY_SPARK),
        conf.getDouble("spark.memory.fraction", 0.6));
  }

  /**
   * Returns the heap that each of so many tasks has beside the cached rows, if they are spread
   * evenly.
   */
  public double heapOfATask(int tasks, long bytesOfRows) {
    int executors = Math.min(tasks, Math.max(1, count / perExecutor));
    double cached = Math.min((double) bytesOfRows / executors, cacheShare * heap);
    return (heap - cached) / Math.min(perExecutor, Math.ceil((double) tasks / executors));
  }

  /** Returns how many tasks of this size can run at a time, with at least one on each executor. */
  public int countFor(double bytesOfATask, long bytesOfRows) {
    int executors = Math.max(1, count / perExecutor);
    double each = Math.floor(heapOfATask(executors, bytesOfRows) / bytesOfATask);
    return (int) Math.min(count, executors * Math.max(1, each));
  }
}
