package dev.descent.preconditioner.mixed;

import dev.descent.kernel.Block;
import dev.descent.kernel.CategoricalPart;
import dev.descent.kernel.Kernel;
import dev.descent.preconditioner.elimination.RowWeights;
import dev.descent.rows.Pass;
import dev.descent.rows.Passes;
import dev.descent.rows.Rows;
import java.io.Serializable;
import java.util.Arrays;

/**
 * The block {@code T} of {@code X'WX} in which two wide parts meet. It multiplies {@link Lanes}.
 * Its columns are remaining levels, and its rows are either eliminated or remaining ones.
 */
sealed interface Crossing permits CrossTable, Crossing.ByPasses {
  /**
   * Where a crossing lies.
   *
   * @param rowPart the place of the rows' part among a block's categorical parts
   * @param firstRow the index of its first level among the eliminated or the remaining ones
   */
  record Place(int rowPart, int firstRow, int rows, int columnPart, int firstColumn, int columns)
      implements Serializable {
    static Place of(MixedLayout layout, int rowPart, int columnPart) {
      return new Place(
          layout.places()[rowPart],
          layout.start(rowPart) - (rowPart < layout.members() ? 0 : layout.eliminated()),
          layout.parts().get(rowPart).count(),
          layout.places()[columnPart],
          layout.start(columnPart) - layout.eliminated(),
          layout.parts().get(columnPart).count());
    }

    Place transposed() {
      return new Place(columnPart, firstColumn, columns, rowPart, firstRow, rows);
    }
  }

  /** Adds {@code factor T in} to {@code out}. */
  void addProduct(double factor, double[] in, double[] out);

  /** Adds {@code factor T' in} to {@code out}. */
  void addTransposed(double factor, double[] in, double[] out);

  /** A crossing whose table does not fit the driver, so that each product is a pass. */
  record ByPasses(Rows rows, RowWeights weights, Place place) implements Crossing {
    @Override
    public void addProduct(double factor, double[] in, double[] out) {
      add(place, factor, in, out);
    }

    @Override
    public void addTransposed(double factor, double[] in, double[] out) {
      add(place.transposed(), factor, in, out);
    }

    private void add(Place where, double factor, double[] in, double[] out) {
      int from = where.firstColumn * Lanes.WIDTH;
      double[] product =
          rows.run(
              pass(
                  weights,
                  where,
                  Arrays.copyOfRange(in, from, from + where.columns * Lanes.WIDTH)));
      Kernel.best().axpy(factor, product, 0, out, where.firstRow * Lanes.WIDTH, product.length);
    }

    private static Pass<Block> pass(RowWeights weights, Place place, double[] in) {
      return Passes.byBlock(
          "products of two factors",
          (long) place.rows * Lanes.WIDTH,
          (given, out) -> {
            Block block = weights.on(given);
            CategoricalPart row = block.categorical().get(place.rowPart);
            CategoricalPart column = block.categorical().get(place.columnPart);
            for (int i = 0; i < block.rows(); i++) {
              double entry = block.weight(i) * row.value(i) * column.value(i);
              int from = column.code(i) * Lanes.WIDTH;
              int to = row.code(i) * Lanes.WIDTH;
              for (int lane = 0; entry != 0 && lane < Lanes.WIDTH; lane++) {
                out[to + lane] += entry * in[from + lane];
              }
            }
          });
    }
  }
}
