package dev.descent.rows;

import dev.descent.kernel.Block;

/** A row-by-row pass that overrides {@link #merger} or {@link #nonzeros}. */
public interface RowPass extends Pass<Block>, Passes.Visitor {
  @Override
  default Work<Block> start(long firstRow) {
    return Passes.visit(firstRow, length(), this);
  }
}
