package dev.descent.spark;

import dev.descent.base.ColumnNames;
import dev.descent.kernel.Block;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.Rows;
import dev.descent.spark.runtime.TaskSlots;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;

/**
 * The way from blocks in Spark to {@link Rows}, which are all that the packages above know of them.
 */
public final class CachedBlocks {
  /**
   * The bytes for each column that a task needs for the moments, the largest of the usual passes.
   */
  private static final int TASK_BYTES_A_COLUMN = 100;

  private CachedBlocks() {}

  /**
   * Caches blocks, and groups their partitions into tasks. The caller must close the rows.
   *
   * @param partitions the number wanted, or 0 to keep the blocks' own unless that slows every pass
   * @param names the name of each column
   */
  public static Rows of(JavaRDD<Block> blocks, int partitions, ColumnNames names) {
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
    DatasetStats dataset = loaded.dataset();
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
}
