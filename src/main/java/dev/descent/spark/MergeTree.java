package dev.descent.spark;

import dev.descent.spark.internals.SparkInternals;
import dev.descent.spark.runtime.Jobs;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.Dependency;
import org.apache.spark.ShuffleDependency;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.RDD;
import scala.Tuple2;

/**
 * A tree reduction on the executors, for results that together are too large for the driver. Each
 * node merges consecutive partitions in order, so rounding does not depend on timing.
 */
public final class MergeTree {
  private static final int FAN_IN = 16;

  private MergeTree() {}

  /** Merges some values, in their order. */
  @FunctionalInterface
  public interface Merger<V> extends Serializable {
    V merge(Iterator<V> parts);
  }

  /** Merges the one value of each partition into at most {@code most} values, in order. */
  public static <V> List<V> run(JavaRDD<V> leaves, String label, Merger<V> merger, long most) {
    JavaRDD<V> level = leaves;
    int count = leaves.getNumPartitions();
    while (count > most) {
      int nodes = (int) Math.max(most, (count + FAN_IN - 1) / FAN_IN);

      level =
          RowPartitioner.even(count, nodes)
              .route(
                  level.mapPartitionsWithIndex(
                      (partition, parts) ->
                          List.of(new Tuple2<>((long) partition, parts.next())).iterator(),
                      false))
              .mapPartitions(parts -> List.of(merger.merge(parts)).iterator());
      count = nodes;
    }
    try {
      return Jobs.values(level, label);
    } finally {
      removeShuffles(level.rdd(), leaves.id());
    }
  }

  /** Deletes the tree's shuffle files, but not those needed to recompute its leaves. */
  private static void removeShuffles(RDD<?> top, int leavesId) {
    RDD<?> node = top;
    while (node.id() != leavesId && !node.context().isStopped()) {
      Dependency<?> parent = node.dependencies().head();
      if (parent instanceof ShuffleDependency<?, ?, ?> shuffle) {
        SparkInternals.removeShuffle(node.context(), shuffle.shuffleId());
      }
      node = parent.rdd();
    }
  }
}
