package dev.descent.preconditioner.system;

import dev.descent.base.Vec;
import dev.descent.preconditioner.Jacobi;
import dev.descent.spark.PreparedRows;
import java.util.Arrays;

/**
 * The matrix of a square system, with a ridge on its diagonal.
 *
 * @param diagonal includes the ridge
 * @param smoothness the curvature along a vector of ones, as a share of the diagonal's
 * @param positiveShare the share, by size, of the entries off the diagonal that are positive
 */
public record SquareMatrix(
    PreparedRows rows,
    double[] diagonal,
    double smoothness,
    double positiveShare,
    boolean symmetric) {
  /** Up to this share of positive entries, smooth errors are nearly constant on an aggregate. */
  private static final double MOSTLY_NEGATIVE = 0.15;

  /** Estimates the Jacobi iterations for a digit, as the root of the condition number. */
  double jacobiIterations() {
    double ofMesh = Math.max(10, Math.sqrt(diagonal.length) / 3);
    return suitsAggregation() ? Math.min(ofMesh, 1.5 / Math.sqrt(Math.max(0, smoothness)) + 1) : 10;
  }

  Jacobi jacobi() {
    double[] inverse =
        Arrays.stream(diagonal)
            .map(entry -> entry > 0 || (entry < 0 && !symmetric) ? 1 / entry : 1)
            .toArray();
    return new Jacobi(gradient -> Vec.times(gradient, inverse), this::jacobiIterations);
  }

  /** Returns whether it resembles an M-matrix, such as that of a diffusion or a graph Laplacian. */
  boolean suitsAggregation() {
    return positiveShare <= MOSTLY_NEGATIVE;
  }
}
