package dev.descent.input.frame;

import dev.descent.input.files.Listing;
import dev.descent.spark.runtime.Coalescer;
import java.util.Arrays;
import java.util.Comparator;
import org.apache.spark.Partition;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.execution.datasources.FilePartition;
import org.apache.spark.sql.execution.datasources.PartitionedFile;

/**
 * Restores the file order of a scan's partitions. Spark sorts them by size, but the rows of A and b
 * are paired by position.
 */
final class FileOrder {
  private FileOrder() {}

  static <T> RDD<T> restore(RDD<T> scan) {
    if (scan.getNumPartitions() < 2) {
      return scan;
    }
    Comparator<PartitionedFile> order =
        Comparator.comparing((PartitionedFile file) -> file.toPath().toString(), Listing.BY_NAME)
            .thenComparingLong(PartitionedFile::start);
    return Coalescer.join(
        scan,
        Arrays.stream(scan.partitions())
            .sorted(Comparator.comparing(FileOrder::file, order))
            .map(partition -> new int[] {partition.index()})
            .toList());
  }

  private static PartitionedFile file(Partition partition) {
    if (partition instanceof FilePartition files && files.files().length == 1) {
      return files.files()[0];
    }
    throw new IllegalStateException(
        "The order of the rows is unknown. Leave spark.sql.sources.useV1SourceList at its"
            + " default.");
  }
}
