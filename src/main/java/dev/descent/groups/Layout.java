package dev.descent.groups;

import dev.descent.input.GroupedData;
import dev.descent.input.KeyedRows;
import dev.descent.input.features.GroupKeys;
import dev.descent.kernel.Block;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.TaskSlots;
import java.io.Serializable;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.spark.network.util.JavaUtils;
import org.apache.spark.sql.SparkSession;

/**
 * Says to which partition of the shuffle each group's rows go. A group with many rows has
 * partitions of its own. The small ones share the others by a hash.
 *
 * @param alone the partitions of the groups that have their own
 * @param firstShared the first of the shared partitions. Those before it have one group each
 * @param firstSpread the end of the shared partitions. Those from here on belong to groups that may
 *     be too large for a task
 * @param limit the most bytes of a group that a task fits
 */
record Layout(
    Map<String, Range> alone, int firstShared, int firstSpread, int partitions, long limit)
    implements Serializable {
  /** The Spark setting that takes the place of the estimated limit. */
  private static final String LIMIT = "spark.descent.maxGroupSize";

  /** The rows of a partition are in a task's memory at once. */
  private static final long PARTITION_BYTES = 64 << 20;

  private static final long LARGEST_IN_A_TASK = 512 << 20;

  /** Below this size, the jobs of distributed passes cost more than more cores gain. */
  private static final long SMALLEST_SPREAD = 64 << 20;

  /** The sample has so many rows of the smallest group that gets a partition of its own. */
  private static final int SAMPLED = 32;

  /** This bounds the sample of keys that the driver counts. */
  private static final int MOST_ALONE = 20_000;

  /** Fewer rows are not worth a task. */
  private static final int ROWS_OF_A_TASK = 5_000;

  /** Consecutive partitions. */
  record Range(int first, int count) implements Serializable {}

  /**
   * Estimates the sizes of the largest groups from a sample of the keys.
   *
   * @param wanted the number of shared partitions, or 0 to choose by size
   */
  static Layout of(SparkSession session, GroupedData data, int wanted) {
    TaskSlots slots = TaskSlots.of(session.sparkContext());
    double rowBytes = bytesOfARow(data);
    double total = rowBytes * (double) data.rows();
    long limit = limit(session, slots, total);
    double threshold =
        Math.min((double) limit, Math.max(PARTITION_BYTES / 4.0, total / MOST_ALONE));
    double share = Math.min(1, SAMPLED * rowBytes / threshold);
    Map<String, Double> sizes = new TreeMap<>();
    if (total > threshold) {
      Jobs.values(data.scan(rows -> List.of(rows.sampleKeys(share)).iterator()), "sample the keys")
          .forEach(
              counts ->
                  counts.forEach(
                      (key, count) -> sizes.merge(key, count * rowBytes / share, Double::sum)));
      sizes.values().removeIf(size -> size <= threshold);
    }

    Map<String, Range> alone = new HashMap<>();
    sizes.keySet().stream()
        .filter(key -> sizes.get(key) <= (double) limit)
        .sorted(Comparator.comparingDouble(key -> -sizes.get(key)))
        .forEachOrdered(key -> alone.put(key, new Range(alone.size(), 1)));
    int firstShared = alone.size();
    double rest = Math.max(0, total - sizes.values().stream().mapToDouble(size -> size).sum());
    int firstSpread = firstShared + (wanted > 0 ? wanted : shared(rest, rowBytes, slots.count()));
    int end = firstSpread;
    for (Map.Entry<String, Double> group : sizes.entrySet()) {
      if (group.getValue() > (double) limit) {
        int count = Math.max(slots.count(), (int) Math.ceil(group.getValue() / PARTITION_BYTES));
        alone.put(group.getKey(), new Range(end, count));
        end += count;
      }
    }
    return new Layout(alone, firstShared, firstSpread, end, limit);
  }

  /** Returns whole waves of tasks, and at least two waves, so that the cores end together. */
  private static int shared(double bytes, double rowBytes, int cores) {
    double waves = Math.max(2, Math.ceil(bytes / PARTITION_BYTES / cores));
    double worthwhile = Math.max(bytes / rowBytes / ROWS_OF_A_TASK, bytes / PARTITION_BYTES);
    return (int) Math.max(1, Math.min(waves * cores, Math.ceil(worthwhile)));
  }

  /** A group must fit a task's heap, and should not keep one core busy while the others idle. */
  private static long limit(SparkSession session, TaskSlots slots, double total) {
    String given = session.conf().get(LIMIT, "");
    if (!given.isEmpty()) {
      return JavaUtils.byteStringAsBytes(given);
    }
    double heap =
        session.sparkContext().isLocal() ? Runtime.getRuntime().maxMemory() : slots.heap();
    return (long)
        Math.min(
            Math.min(LARGEST_IN_A_TASK, heap / slots.perExecutor() / 6),
            Math.max(SMALLEST_SPREAD, 1.5 * total / slots.count()));
  }

  /** Narrow rows are fitted as dense ones. The size of wide ones is that of their first blocks. */
  private static double bytesOfARow(GroupedData data) {
    int width = data.labels().get(0).width();
    double rest = 8.0 * data.labels().size() + 16;
    if (width <= GroupedRows.NARROW) {
      return 8.0 * width + rest;
    }
    GroupedData.Scan<Double> measure =
        rows -> {
          Iterator<KeyedRows.Keyed> blocks = rows.blocks();
          Block first = blocks.hasNext() ? blocks.next().block() : null;
          return List.of(first == null ? 0 : (double) first.bytes() / first.rows()).iterator();
        };
    return 2 * Collections.max(Jobs.values(data.scan(measure), "measure the rows")) + rest;
  }

  /** Returns the partitions of a group. */
  Range of(String key) {
    Range range = alone.get(key);
    return range != null
        ? range
        : new Range(firstShared + Math.floorMod(GroupKeys.hash(key), firstSpread - firstShared), 1);
  }

  /** Returns the keys of the groups that are spread over partitions, in order. */
  List<String> spread() {
    return alone.keySet().stream()
        .filter(key -> alone.get(key).first >= firstSpread)
        .sorted()
        .toList();
  }
}
