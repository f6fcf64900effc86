package dev.descent.problem.effects;

import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.preconditioner.LossCurvature;
import dev.descent.rows.Pass;
import dev.descent.rows.Rows;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The matrix {@code [X D]'W[X D]} and a ridge, as passes over the rows. It is a sum, and not a
 * mean.
 *
 * @param curvature times a row's weight gives its entry of W
 * @param at the unknowns at which the curvature is taken, or none if it is constant
 * @param ridge what is added to the diagonal for each column
 */
record PanelHessian(EffectLayout layout, LossCurvature curvature, double[] at, double[] ridge)
    implements Serializable {
  /** Returns the Hessian of a loss at a point. */
  PanelHessian under(LossCurvature other, double[] x) {
    return new PanelHessian(layout, other, other.isQuadratic() ? new double[0] : x, ridge);
  }

  /** Returns the entries of W. */
  double[] weights(Tile tile) {
    double[] weights = at.length == 0 ? new double[tile.size()] : tile.predictors(at);
    for (int i = 0; i < weights.length; i++) {
      weights[i] =
          tile.weight(i) * (at.length == 0 ? 1 : curvature.curvature(tile.label(i), weights[i]));
    }
    return weights;
  }

  /** Returns the total of W for each level, with zeros for the columns. */
  double[] diagonal(Rows rows) {
    return rows.run(
        Tile.pass(
            "weights of the levels",
            layout.size(),
            layout,
            (tile, out) -> tile.addToLevels(weights(tile), out, 0)));
  }

  /**
   * Multiplies several vectors, in one pass.
   *
   * @param whole false if only the effects' part of each product is wanted, and zeros for the
   *     columns
   */
  List<double[]> times(Rows rows, List<double[]> vectors, boolean whole) {
    double[][] all = vectors.toArray(double[][]::new);
    int n = layout.size();
    Pass.Starter<Block> start =
        firstRow -> {
          double[][] sums = new double[all.length][n];
          return new Pass.Work<>(
              block -> Tile.each(layout, block, tile -> addProducts(tile, all, whole, sums)),
              () -> Vec.join(List.of(sums)));
        };
    double[] sums =
        rows.run(Pass.of("curvature along the direction", (long) all.length * n, start));
    List<double[]> products = new ArrayList<>();
    for (int k = 0; k < all.length; k++) {
      double[] product = all.length == 1 ? sums : Arrays.copyOfRange(sums, k * n, (k + 1) * n);
      for (int j = 0; whole && j < ridge.length; j++) {
        product[j] += ridge[j] * all[k][j];
      }
      products.add(product);
    }
    return products;
  }

  private void addProducts(Tile tile, double[][] vectors, boolean whole, double[][] sums) {
    double[] weights = at.length > 0 || tile.block().hasWeights() ? weights(tile) : null;
    for (int k = 0; k < vectors.length; k++) {
      double[] z = tile.times(vectors[k]);
      for (int i = 0; weights != null && i < z.length; i++) {
        z[i] *= weights[i];
      }
      tile.addToLevels(z, sums[k], 0);
      if (whole) {
        tile.addToColumns(z, sums[k]);
      }
    }
  }
}
