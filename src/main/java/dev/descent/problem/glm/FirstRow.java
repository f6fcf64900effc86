package dev.descent.problem.glm;

import dev.descent.kernel.Block;
import dev.descent.rows.Partitions;
import dev.descent.rows.Rows;
import java.io.Serializable;
import java.util.Optional;

/** Finds the first row that meets a condition, so that an error message can name it. */
public final class FirstRow {
  private FirstRow() {}

  /** A test of a row of a block. */
  @FunctionalInterface
  public interface Test extends Serializable {
    boolean holds(Block block, int row);
  }

  /** Returns its number among the rows in use, from 1, in one pass. */
  public static Optional<Long> where(Rows rows, Test test) {

    Partitions.Task<Block, Long> find =
        (firstRow, blocks) -> {
          for (long first = firstRow; blocks.hasNext(); ) {
            Block block = blocks.next();
            for (int i = 0; i < block.rows(); i++) {
              if (test.holds(block, i)) {
                return first + i + 1;
              }
            }
            first += block.rows();
          }
          return 0L;
        };
    return rows.collect("find a row", find).stream().filter(row -> row > 0).findFirst();
  }
}
