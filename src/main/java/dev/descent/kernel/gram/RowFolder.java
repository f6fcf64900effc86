package dev.descent.kernel.gram;

import dev.descent.kernel.Block;

/** Folds weighted rows into a triangle that stands for {@code A'WA}. */
public sealed interface RowFolder permits Gram, Tsqr {
  /** Adds a row with a positive weight. */
  void add(Block block, int row, double weight);

  /** Returns the triangle of all rows so far. */
  Triangle finish();
}
