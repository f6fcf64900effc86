package dev.descent.input;

import java.util.Arrays;

/** A vector in a cell. It is reused from row to row. */
final class VectorCell {
  int size;
  int count;
  boolean dense;
  double[] values = new double[16];

  /** Ascending, and unused if the vector is dense. */
  int[] indices = new int[16];

  /** Makes room for entries, keeping those that are there. */
  void reserve(int entries) {
    if (entries > values.length) {
      values = Arrays.copyOf(values, Math.max(entries, 2 * values.length));
      indices = Arrays.copyOf(indices, values.length);
    }
  }

  /** Returns an entry that is NaN or infinite, or else 0. */
  double flaw() {
    for (int k = 0; k < count; k++) {
      if (!Double.isFinite(values[k])) {
        return values[k];
      }
    }
    return 0;
  }
}
