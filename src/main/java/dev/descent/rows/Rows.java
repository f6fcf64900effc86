package dev.descent.rows;

import dev.descent.base.ColumnNames;
import dev.descent.kernel.Block;
import java.util.ArrayList;
import java.util.List;

/**
 * The rows of a model matrix with their labels, weights and offsets, and their summary statistics.
 * They may be cached by Spark, held by the driver, or a fold's view of other rows.
 */
public interface Rows extends Partitions<Block> {
  DatasetStats dataset();

  ColumnNames names();

  /** Returns the columns' means and variances. Only the first call of each kind costs a pass. */
  ColumnStats stats(boolean centred);

  /** Returns about this share of the rows with positive weight, whatever the partitioning. */
  default List<Block> sample(double share) {

    Task<Block, List<Block>> pick =
        (firstRow, blocks) -> {
          List<Block> picked = new ArrayList<>();
          for (long first = firstRow; blocks.hasNext(); ) {
            Block block = blocks.next();
            int[] chosen = Fingerprint.sample(block, first, share);
            if (chosen.length > 0) {
              picked.add(block.select(chosen));
            }
            first += block.rows();
          }
          return picked;
        };
    return collect("sample the rows", pick).stream().flatMap(List::stream).toList();
  }
}
