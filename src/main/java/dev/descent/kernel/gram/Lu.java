package dev.descent.kernel.gram;

import dev.descent.base.Parallel;
import dev.descent.base.Vec;
import dev.descent.kernel.Kernel;
import java.util.Arrays;
import java.util.Collections;
import java.util.stream.IntStream;

/**
 * The LU factorisation of a dense square matrix, with partial pivoting. Its rows and columns are
 * first scaled by powers of two, so that neither the pivots nor the test for singularity depend on
 * their units.
 */
public final class Lu {
  /** The rows of U that stay in the cache while each later row is updated. */
  private static final int PANEL = 32;

  private static final int SCALING_SWEEPS = 20;

  private final Kernel kernel = Kernel.best();
  private final double[][] rows;
  private final int[] order;
  private final double[] rowScales;
  private final double[] columnScales;
  private boolean singular;

  /** Factors a matrix in place. An unknown without a pivot is left at zero in every solution. */
  public Lu(double[][] matrix) {
    int n = matrix.length;
    rows = matrix;
    order = IntStream.range(0, n).toArray();
    rowScales = Vec.of(n, i -> 1);
    columnScales = Vec.of(n, j -> 1);
    equilibrate();
    for (int from = 0; from < n; from += PANEL) {
      int first = from;
      int end = Math.min(n, from + PANEL);
      IntStream.range(first, end).forEach(k -> eliminate(k, end));
      IntStream.range(first, end).forEach(i -> update(i, first, i, end));
      Parallel.each(
          (n - end + PANEL - 1) / PANEL,
          part ->
              IntStream.range(end + part * PANEL, Math.min(n, end + (part + 1) * PANEL))
                  .forEach(i -> update(i, first, end, end)));
    }
    // Small pivots do not reveal every singular matrix, so the inverse is also tried on a random
    // vector.
    singular |= !(Vec.norm(solveScaled(Vec.random(n, 3))) < 1e14);
  }

  /**
   * Normalises the 1-norms of the rows and of the columns in turn, until no column changes much.
   */
  private void equilibrate() {
    for (int sweep = 0; sweep < SCALING_SWEEPS; sweep++) {
      double[] sums = new double[rows.length];
      for (int i = 0; i < rows.length; i++) {
        double[] row = rows[i];
        double scale = inversePowerOfTwo(Arrays.stream(row).map(Math::abs).sum());
        rowScales[i] *= scale;
        for (int j = 0; j < row.length; j++) {
          row[j] *= scale;
          sums[j] += Math.abs(row[j]);
        }
      }
      double[] scales = Vec.of(sums.length, j -> inversePowerOfTwo(sums[j]));
      if (Arrays.stream(scales).allMatch(scale -> scale >= 0.25 && scale <= 4)) {
        return;
      }
      Arrays.setAll(columnScales, j -> columnScales[j] * scales[j]);
      Arrays.setAll(rows, i -> Vec.times(rows[i], scales));
    }
  }

  /** Returns the power of two that brings a size to between 1 and 2, or 1 for zero. */
  public static double inversePowerOfTwo(double size) {
    return size > 0 ? Math.scalb(1.0, -Math.getExponent(size)) : 1;
  }

  /** Chooses a column's pivot, and clears the entries below it within the panel. */
  private void eliminate(int k, int end) {
    int best = k;
    for (int i = k + 1; i < rows.length; i++) {
      best = Math.abs(rows[i][k]) > Math.abs(rows[best][k]) ? i : best;
    }
    Collections.swap(Arrays.asList(rows), k, best);
    int row = order[k];
    order[k] = order[best];
    order[best] = row;
    boolean zero = !(Math.abs(rows[k][k]) > (8 + rows.length) * Vec.EPSILON);
    singular |= zero;
    rows[k][k] = zero ? Double.POSITIVE_INFINITY : rows[k][k];
    for (int i = k + 1; i < rows.length; i++) {
      rows[i][k] /= rows[k][k];
      if (rows[i][k] != 0) {
        kernel.axpy(-rows[i][k], rows[k], k + 1, rows[i], k + 1, end - k - 1);
      }
    }
  }

  /** Subtracts from a row, beyond the panel, its multiples of the rows {@code [from, to)}. */
  private void update(int i, int from, int to, int end) {
    for (int k = from; k < to; k++) {
      if (rows[i][k] != 0) {
        kernel.axpy(-rows[i][k], rows[k], end, rows[i], end, rows.length - end);
      }
    }
  }

  /** Returns whether the matrix is singular, as far as doubles can tell. */
  public boolean isSingular() {
    return singular;
  }

  /** Returns {@code A⁻¹b}. */
  public double[] solve(double[] b) {
    return Vec.times(solveScaled(Vec.times(b, rowScales)), columnScales);
  }

  private double[] solveScaled(double[] b) {
    double[] x = Vec.gather(b, order);
    for (int i = 0; i < x.length; i++) {
      x[i] -= kernel.dot(rows[i], 0, x, 0, i);
    }
    for (int i = x.length - 1; i >= 0; i--) {
      x[i] = (x[i] - kernel.dot(rows[i], i + 1, x, i + 1, x.length - i - 1)) / rows[i][i];
    }
    return x;
  }
}
