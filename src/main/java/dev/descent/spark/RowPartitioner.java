package dev.descent.spark;

import dev.descent.base.Iterators;
import dev.descent.kernel.Block;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.spark.Partitioner;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/** Partitions rows into consecutive ranges of their index. */
public final class RowPartitioner extends Partitioner {
  private static final long serialVersionUID = 1L;

  /** Less than this is not worth a task of its own. */
  private static final long SMALLEST_PARTITION = 1L << 20;

  /** Spark unrolls a partition in memory and limits it to 2 GB on disk. */
  static final long LARGEST_PARTITION = 512L << 20;

  private final long[] starts;

  /** Takes each partition's first row, followed by the number of rows. */
  RowPartitioner(long[] starts) {
    this.starts = starts;
  }

  /** Returns the layout of partitions with these numbers of rows. */
  public static RowPartitioner ofCounts(long[] counts) {
    long[] starts = new long[counts.length + 1];
    for (int p = 0; p < counts.length; p++) {
      starts[p + 1] = starts[p] + counts[p];
    }
    return new RowPartitioner(starts);
  }

  /** Returns partitions of equal size. */
  public static RowPartitioner even(long rows, int partitions) {
    return ofCounts(
        LongStream.range(0, partitions)
            .map(p -> rows / partitions + (p < rows % partitions ? 1 : 0))
            .toArray());
  }

  /** Returns the number of partitions for this much data: whole waves of tasks, none too large. */
  public static int partitionsFor(long bytes, int cores) {
    long waves = 1 + bytes / (LARGEST_PARTITION / 2 * cores);
    return (int) Math.max(1, Math.min(waves * cores, bytes / SMALLEST_PARTITION));
  }

  /** Returns a partition's first row; that of the one past the last is the number of rows. */
  public long start(int partition) {
    return starts[partition];
  }

  /** Returns the number of rows in each partition. */
  long[] counts() {
    return IntStream.range(0, numPartitions()).mapToLong(p -> starts[p + 1] - starts[p]).toArray();
  }

  /** Returns the number of rows. */
  public long rows() {
    return starts[starts.length - 1];
  }

  @Override
  public int numPartitions() {
    return starts.length - 1;
  }

  @Override
  public int getPartition(Object row) {
    return partitionOf((Long) row);
  }

  /** Returns the partition that holds a row. */
  public int partitionOf(long row) {
    int low = 0;
    int high = numPartitions() - 1;
    while (low < high) {
      int middle = (low + high + 1) >>> 1;
      if (starts[middle] <= row) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return low;
  }

  /** Sends each value to the partition of its row, where they arrive in the order of their rows. */
  public <V> JavaRDD<V> route(JavaRDD<Tuple2<Long, V>> byRow) {
    return JavaPairRDD.fromJavaRDD(byRow).repartitionAndSortWithinPartitions(this).values();
  }

  /** Sends each value to the partition with its number, where they arrive in any order. */
  public static <V> JavaRDD<V> send(JavaRDD<Tuple2<Long, V>> byPartition, int partitions) {
    return JavaPairRDD.fromJavaRDD(byPartition).partitionBy(even(partitions, partitions)).values();
  }

  /** Moves blocks from another layout into this one, keeping the order of the rows. */
  public JavaRDD<Block> arrange(JavaRDD<Block> blocks, RowPartitioner from) {
    if (Arrays.equals(starts, from.starts)) {
      return blocks;
    }
    return route(
        blocks.mapPartitionsWithIndex(
            (partition, items) -> cut(items, from.start(partition)), false));
  }

  private Iterator<Tuple2<Long, Block>> cut(Iterator<Block> blocks, long firstRow) {
    long[] next = {firstRow};
    return Iterators.flatMap(
        blocks,
        block -> {
          List<Tuple2<Long, Block>> pieces = new ArrayList<>();
          for (int from = 0; from < block.rows(); ) {
            int count =
                (int) Math.min(block.rows() - from, starts[partitionOf(next[0]) + 1] - next[0]);
            pieces.add(new Tuple2<>(next[0], block.slice(from, from + count)));
            from += count;
            next[0] += count;
          }
          return pieces.iterator();
        });
  }
}
