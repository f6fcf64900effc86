package dev.descent.problem.effects;

import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.preconditioner.LossCurvature;
import dev.descent.rows.Pass;
import dev.descent.rows.Passes;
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

  double[] weights(Block block) {
    double[] weights = at.length == 0 ? new double[block.rows()] : layout.predictors(block, at);
    for (int i = 0; i < weights.length; i++) {
      weights[i] =
          block.weight(i) * (at.length == 0 ? 1 : curvature.curvature(block.label(i), weights[i]));
    }
    return weights;
  }

  /** Returns the total of W for each level, with zeros for the columns. */
  double[] diagonal(Rows rows) {
    return rows.run(
        Passes.byBlock(
            "weights of the levels",
            layout.size(),
            (block, out) -> layout.addToLevels(block, weights(block), out)));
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
              block -> addProducts(block, all, whole, sums), () -> Vec.join(List.of(sums)));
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

  private void addProducts(Block block, double[][] vectors, boolean whole, double[][] sums) {
    double[] weights = at.length > 0 || block.hasWeights() ? weights(block) : null;
    for (int k = 0; k < vectors.length; k++) {
      double[] z = layout.times(block, vectors[k]);
      for (int i = 0; weights != null && i < z.length; i++) {
        z[i] *= weights[i];
      }
      layout.addToLevels(block, z, sums[k]);
      if (whole) {
        layout.addToColumns(block, z, sums[k]);
      }
    }
  }
}
