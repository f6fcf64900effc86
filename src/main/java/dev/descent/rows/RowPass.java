package dev.descent.rows;

import dev.descent.kernel.Block;

/** A row-by-row pass that needs more than {@link Passes#byRow}, such as its own merger. */
public interface RowPass extends Pass<Block>, Passes.Visitor {
  @Override
  default Work<Block> start(long firstRow) {
    return Passes.visit(firstRow, length(), this);
  }
}
