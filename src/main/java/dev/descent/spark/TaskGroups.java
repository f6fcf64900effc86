package dev.descent.spark;

import dev.descent.rows.Pass;
import dev.descent.spark.runtime.Coalescer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;

/**
 * Groups of consecutive partitions, each of which one task reads into one partial result. They are
 * fixed before the first iteration, so that a lost executor cannot change how sums are rounded.
 *
 * @param starts each group's first partition, followed by the number of partitions
 */
record TaskGroups(int[] starts) {
  /** Returns a group for each partition. */
  static TaskGroups singles(int partitions) {
    return new TaskGroups(IntStream.rangeClosed(0, partitions).toArray());
  }

  /**
   * Returns at most so many groups of about equal size, given the size of each partition. Very few
   * partitions are left apart: that costs little, and their bits then do not depend on the cores.
   */
  static TaskGroups balanced(long[] sizes, int most) {
    if (sizes.length <= Math.max(most, Pass.MOST_PARTIAL_RESULTS)) {
      return singles(sizes.length);
    }
    double share = (double) Arrays.stream(sizes).sum() / most;
    IntStream.Builder starts = IntStream.builder().add(0);
    double before = 0;
    // A partition belongs to the share of the total in which its middle lies.
    for (int p = 0, last = -1; p < sizes.length; before += (double) sizes[p++]) {
      if (sizes[p] > 0) {
        int group = (int) ((before + sizes[p] / 2.0) / share);
        if (last >= 0 && group > last) {
          starts.add(p);
        }
        last = group;
      }
    }
    return new TaskGroups(starts.add(sizes.length).build().toArray());
  }

  int count() {
    return starts.length - 1;
  }

  int partitions() {
    return starts[count()];
  }

  /** Returns the partitions of a group. */
  IntStream members(int group) {
    return IntStream.range(starts[group], starts[group + 1]);
  }

  /** Returns the partitions of each group. */
  List<int[]> allMembers() {
    return IntStream.range(0, count()).mapToObj(group -> members(group).toArray()).toList();
  }

  /** Turns offsets by partition, such as first rows, into offsets by group. Both end in a total. */
  long[] atStarts(long[] ofPartitions) {
    return Arrays.stream(starts).mapToLong(p -> ofPartitions[p]).toArray();
  }

  /** Returns an RDD with a partition for each group, which keeps the lineage. */
  <T> JavaRDD<T> coalesce(JavaRDD<T> rdd) {
    return count() == partitions() ? rdd : Coalescer.join(rdd.rdd(), allMembers()).toJavaRDD();
  }
}
