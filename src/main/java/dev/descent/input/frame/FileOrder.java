package dev.descent.input.frame;

import dev.descent.input.files.Listing;
import dev.descent.spark.runtime.Coalescer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.apache.spark.Partition;
import org.apache.spark.rdd.RDD;
import org.apache.spark.rdd.UnionPartition;
import org.apache.spark.sql.execution.datasources.FilePartition;
import org.apache.spark.sql.execution.datasources.PartitionedFile;

/**
 * Puts the splits of a scan in the files' order, and joins small neighbours in one partition. Spark
 * would sort them by size, but the rows of A and b are paired by position.
 */
final class FileOrder {
  static final long MAX_PARTITION_BYTES = 128L << 20;

  /** Opening a file takes about as long as reading this much. */
  private static final long OPENING_BYTES = 256L << 10;

  /** Several, so that the cores end at about the same time. */
  private static final int PARTITIONS_PER_CORE = 3;

  private record Split(int partition, String sortKey, long start, long cost) {}

  private FileOrder() {}

  /** Takes a scan that has a partition for each split. */
  static <T> RDD<T> restore(RDD<T> scan) {
    if (scan.getNumPartitions() < 2) {
      return scan;
    }
    List<Split> splits =
        Arrays.stream(scan.partitions())
            .map(FileOrder::split)
            .sorted(Comparator.comparing(Split::sortKey).thenComparingLong(Split::start))
            .toList();
    long share =
        splits.stream().mapToLong(Split::cost).sum()
            / scan.context().defaultParallelism()
            / PARTITIONS_PER_CORE;
    long limit = Math.min(MAX_PARTITION_BYTES, share);
    List<int[]> partitions = new ArrayList<>();
    for (int from = 0, to; from < splits.size(); from = to) {
      long load = splits.get(from).cost();
      for (to = from + 1; to < splits.size() && load + splits.get(to).cost() / 2 <= limit; to++) {
        load += splits.get(to).cost();
      }
      partitions.add(splits.subList(from, to).stream().mapToInt(Split::partition).toArray());
    }
    return Coalescer.join(scan, partitions);
  }

  private static Split split(Partition partition) {
    PartitionedFile file = file(partition);
    return new Split(
        partition.index(),
        Listing.sortKey(file.toPath()),
        file.start(),
        file.length() + OPENING_BYTES);
  }

  private static PartitionedFile file(Partition partition) {
    if (partition instanceof UnionPartition<?> union) {
      return file(union.parentPartition());
    }
    if (partition instanceof FilePartition files && files.files().length == 1) {
      return files.files()[0];
    }
    throw new IllegalStateException(
        "The order of the rows is unknown. Leave spark.sql.sources.useV1SourceList at its"
            + " default.");
  }
}
