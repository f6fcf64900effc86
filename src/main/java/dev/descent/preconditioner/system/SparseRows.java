package dev.descent.preconditioner.system;

import dev.descent.base.Vec;
import dev.descent.preconditioner.multigrid.CsrMatrix;
import java.util.Arrays;

/** A sparse square matrix in CSR form, with the diagonal among its entries and no stored zero. */
record SparseRows(int[] starts, int[] columns, double[] values) {
  private static final int MOST_SWEEPS = 30;

  /** The factors by which the rows and the columns were multiplied. */
  record Scales(double[] rows, double[] columns) {}

  static SparseRows of(CsrMatrix matrix) {
    int n = matrix.size();
    int[] starts = new int[n + 1];
    int[] columns = new int[matrix.entries() + n];
    double[] values = new double[columns.length];
    for (int i = 0, at = 0; i < n; i++) {
      if (matrix.diagonal()[i] != 0) {
        columns[at] = i;
        values[at++] = matrix.diagonal()[i];
      }
      int length = matrix.starts()[i + 1] - matrix.starts()[i];
      System.arraycopy(matrix.columns(), matrix.starts()[i], columns, at, length);
      System.arraycopy(matrix.values(), matrix.starts()[i], values, at, length);
      at += length;
      starts[i + 1] = at;
    }
    return new SparseRows(starts, columns, values);
  }

  int size() {
    return starts.length - 1;
  }

  int entries() {
    return starts[size()];
  }

  /**
   * Scales the rows and the columns in turn, in place, until the entries of each have a mean size
   * near 1. Equal sums, as Sinkhorn and Knopp have them, would make a hub's entries look
   * negligible.
   */
  Scales equilibrate() {
    int n = size();
    Scales scales = new Scales(Vec.of(n, i -> 1), Vec.of(n, j -> 1));
    int[] counts = new int[n];
    Arrays.stream(columns, 0, entries()).forEach(j -> counts[j]++);
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
      double[] sums = new double[n];
      for (int i = 0; i < n; i++) {
        double sum = 0;
        for (int k = starts[i]; k < starts[i + 1]; k++) {
          sum += Math.abs(values[k]) * scales.columns[columns[k]];
        }
        scales.rows[i] = sum > 0 ? (starts[i + 1] - starts[i]) / sum : 1;
        for (int k = starts[i]; k < starts[i + 1]; k++) {
          sums[columns[k]] += Math.abs(values[k]) * scales.rows[i];
        }
      }
      double[] next = Vec.of(n, j -> sums[j] > 0 ? counts[j] / sums[j] : 1);
      if (Vec.largest(Vec.of(n, j -> Math.log(next[j] / scales.columns[j]))) < 0.5) {
        break;
      }
      System.arraycopy(next, 0, scales.columns, 0, n);
    }
    for (int i = 0; i < n; i++) {
      for (int k = starts[i]; k < starts[i + 1]; k++) {
        values[k] *= scales.rows[i] * scales.columns[columns[k]];
      }
    }
    return scales;
  }

  /** Returns the matrix whose entry (i, j) is this one's {@code (rowOrder[i], columnOrder[j])}. */
  SparseRows permuted(int[] rowOrder, int[] columnOrder) {
    int[] places = inverse(columnOrder);
    SparseRows to = new SparseRows(new int[size() + 1], new int[entries()], new double[entries()]);
    for (int i = 0, at = 0; i < size(); i++) {
      for (int k = starts[rowOrder[i]]; k < starts[rowOrder[i] + 1]; k++) {
        to.columns[at] = places[columns[k]];
        to.values[at++] = values[k];
      }
      to.starts[i + 1] = at;
    }
    return to;
  }

  static int[] inverse(int[] permutation) {
    int[] inverse = new int[permutation.length];
    for (int i = 0; i < permutation.length; i++) {
      inverse[permutation[i]] = i;
    }
    return inverse;
  }

  /** Returns {@code Ax}, with each entry divided by the length of its row. */
  double[] meanProducts(double[] x) {
    return Vec.of(
        size(),
        i -> {
          double sum = 0;
          for (int k = starts[i]; k < starts[i + 1]; k++) {
            sum += values[k] * x[columns[k]];
          }
          return sum / (starts[i + 1] - starts[i]);
        });
  }
}
