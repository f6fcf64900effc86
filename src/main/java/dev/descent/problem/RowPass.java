package dev.descent.problem;

import dev.descent.cluster.Pass;
import dev.descent.kernel.Block;

/** A pass that looks at one row at a time and writes into one array. */
interface RowPass extends Pass<Block> {
  /** Adds row {@code i} of a block, which is {@code row} among all rows. */
  void add(Block block, int i, long row, double[] out);

  @Override
  default Work<Block> start(long firstRow) {
    double[] out = new double[Math.toIntExact(length())];
    return new Work<>() {
      private long row = firstRow;

      @Override
      public void add(Block block) {
        for (int i = 0; i < block.rows(); i++) {
          RowPass.this.add(block, i, row++, out);
        }
      }

      @Override
      public double[] finish() {
        return out;
      }
    };
  }
}
