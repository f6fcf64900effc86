package dev.descent.input.batch;

import java.io.Serializable;
import java.util.Arrays;

/** The vectors of one column of a {@link Batch}, end to end as in a CSR matrix. */
final class VectorColumn implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final int NULL = -1;

  /** Each vector's size, or {@link #NULL}. */
  private final int[] sizes;

  private final boolean[] dense;
  private final int[] starts;
  private double[] values;

  /** Null while all vectors are dense. */
  private int[] indices;

  /** Makes room for so many rows, and at first for so many entries. */
  VectorColumn(int rows, int entries) {
    sizes = new int[rows];
    dense = new boolean[rows];
    starts = new int[rows + 1];
    values = new double[entries];
  }

  /** Returns the number of entries in the rows before this one. */
  int entriesBefore(int row) {
    return starts[row];
  }

  /** Stores the next row's vector, which may be null. */
  void set(int row, VectorCell vector) {
    int at = starts[row];
    sizes[row] = vector == null ? NULL : vector.size;
    starts[row + 1] = at + (vector == null ? 0 : vector.count);
    if (vector == null) {
      return;
    }
    if (starts[row + 1] > values.length) {
      values = Arrays.copyOf(values, starts[row + 1] + at / 2);
    }
    System.arraycopy(vector.values, 0, values, at, vector.count);
    dense[row] = vector.dense;
    if (!vector.dense) {
      if (indices == null || indices.length < values.length) {
        indices = indices == null ? new int[values.length] : Arrays.copyOf(indices, values.length);
      }
      System.arraycopy(vector.indices, 0, indices, at, vector.count);
    }
  }

  boolean isNull(int row) {
    return sizes[row] == NULL;
  }

  /** Returns whether a row's vector is null, or its first entry that is not finite is NaN. */
  boolean isMissing(int row) {
    for (int k = starts[row]; k < starts[row + 1]; k++) {
      if (!Double.isFinite(values[k])) {
        return Double.isNaN(values[k]);
      }
    }
    return isNull(row);
  }

  /** Copies a row's vector into a cell, and returns that, or null if the vector is null. */
  VectorCell get(int row, VectorCell cell) {
    if (sizes[row] == NULL) {
      return null;
    }
    cell.size = sizes[row];
    cell.dense = dense[row];
    cell.count = starts[row + 1] - starts[row];
    cell.reserve(cell.count);
    System.arraycopy(values, starts[row], cell.values, 0, cell.count);
    if (!cell.dense) {
      System.arraycopy(indices, starts[row], cell.indices, 0, cell.count);
    }
    return cell;
  }
}
