package dev.descent.groups;

import dev.descent.kernel.Block;
import dev.descent.rows.Rows;
import dev.descent.rows.SerializedValue;
import dev.descent.spark.CachedBlocks;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.Shared;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * Fits the groups whose rows have been spread over partitions of their own. One that is too large
 * for a task is fitted from the driver, by passes over those partitions.
 */
final class LargeGroups {
  /** The results, some of which tasks have yet to compute. */
  final List<JavaRDD<GroupResult>> results = new ArrayList<>();

  private final List<GroupResult> ofDriver = new ArrayList<>();
  private int distributed;

  /**
   * What some partitions hold.
   *
   * @param labels the rows of the table that each label has
   */
  private record Size(long bytes, List<Condenser.Original> labels) implements Serializable {
    static Size of(List<Piece> pieces, int labels) {
      IntFunction<Condenser.Original> ofLabel =
          label ->
              pieces.stream()
                  .map(piece -> Condenser.Original.of(piece.rows, label))
                  .reduce(Condenser.Original.NONE, Condenser.Original::plus);
      return new Size(
          pieces.stream().mapToLong(piece -> piece.rows.bytes()).sum(),
          IntStream.range(0, labels).mapToObj(ofLabel).toList());
    }

    Size plus(Size other) {
      return new Size(
          bytes + other.bytes,
          IntStream.range(0, labels.size())
              .mapToObj(k -> labels.get(k).plus(other.labels.get(k)))
              .toList());
    }

    boolean isCondensed() {
      return labels.stream().anyMatch(Condenser.Original::isCondensed);
    }
  }

  LargeGroups(JavaRDD<Piece> shuffled, Layout layout, Shared<GroupPlan> plan) {
    if (layout.firstSpread() == layout.partitions()) {
      return;
    }
    int labels = plan.get().labels().size();
    List<SerializedValue<Size>> sizes =
        Jobs.run(
            Jobs.slice(shuffled, layout.firstSpread(), layout.partitions()),
            "measure the large groups",
            (partition, pieces) -> new SerializedValue<>(Size.of(Piece.inOrder(pieces), labels)));
    for (String key : layout.spread()) {
      Layout.Range range = layout.of(key);
      JavaRDD<Piece> pieces = Jobs.slice(shuffled, range.first(), range.first() + range.count());
      Size size =
          sizes.stream()
              .skip(range.first() - layout.firstSpread())
              .limit(range.count())
              .map(SerializedValue::open)
              .reduce(Size::plus)
              .orElseThrow();
      if (size.isCondensed() && size.bytes <= layout.limit()) {
        results.add(
            pieces.coalesce(1).mapPartitions(all -> new GroupFitter(plan.get()).fitAll(all, key)));
      } else {
        fitByPasses(key, pieces, size, plan.get());
      }
    }
    if (!ofDriver.isEmpty()) {
      results.add(JavaSparkContext.fromSparkContext(shuffled.context()).parallelize(ofDriver, 1));
    }
  }

  private void fitByPasses(String key, JavaRDD<Piece> pieces, Size size, GroupPlan plan) {
    distributed++;
    GroupFitter fitter = new GroupFitter(plan);
    for (int label = 0; label < size.labels.size(); label++) {
      if (size.labels.get(label).rows() > 0) {
        JavaRDD<Block> blocks = blocks(pieces, label, size.isCondensed());
        try (Rows rows = CachedBlocks.of(blocks, 0, plan.encoding().names())) {
          ofDriver.add(fitter.fit(key, label, size.labels.get(label).restore(rows)));
        }
      }
    }
  }

  /** All blocks must have the same parts, and condensed ones are dense. */
  private static JavaRDD<Block> blocks(JavaRDD<Piece> pieces, int label, boolean dense) {
    return pieces.mapPartitions(
        all ->
            Piece.inOrder(all).stream()
                .flatMap(piece -> piece.rows.of(label).stream())
                .map(rows -> rows.block)
                .map(block -> dense ? block.withEntries(block.columns(), block.toArray()) : block)
                .iterator());
  }

  /** Returns the number of groups that were fitted by distributed passes. */
  int distributed() {
    return distributed;
  }
}
