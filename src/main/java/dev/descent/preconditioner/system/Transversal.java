package dev.descent.preconditioner.system;

import dev.descent.base.Cancellation;
import java.util.Arrays;
import java.util.Optional;

/**
 * Matches each row with a column in which it has an entry, so that a permutation leaves no zero on
 * the diagonal. A circuit's voltage sources, a constraint, and equations in any order need that.
 */
final class Transversal {
  private final SparseRows matrix;
  private final int[] rowOf;
  private final int[] columnOf;

  /** For each column, the last search that reached it, plus one, and the row that led there. */
  private final int[] search;

  private final int[] reachedFrom;
  private final int[] queue;

  private Transversal(SparseRows matrix) {
    this.matrix = matrix;
    int n = matrix.size();
    rowOf = new int[n];
    Arrays.fill(rowOf, -1);
    columnOf = rowOf.clone();
    search = new int[n];
    reachedFrom = new int[n];
    queue = new int[n];
  }

  /** Returns each row's column, or nothing if the pattern alone makes the matrix singular. */
  static Optional<int[]> of(SparseRows matrix) {
    Transversal matching = new Transversal(matrix);
    int n = matrix.size();
    for (int i = 0; i < n; i++) {
      int first = matrix.starts()[i];
      if (first < matrix.starts()[i + 1] && matrix.columns()[first] == i) {
        matching.match(i, i);
      }
    }
    for (int i = 0; i < n; i++) {
      matching.takeLargestFree(i);
    }
    for (int i = 0; i < n; i++) {
      if (matching.columnOf[i] < 0 && !matching.augment(i)) {
        return Optional.empty();
      }
    }
    return Optional.of(matching.columnOf);
  }

  private void match(int row, int column) {
    rowOf[column] = row;
    columnOf[row] = column;
  }

  private void takeLargestFree(int row) {
    int best = -1;
    double largest = 0;
    for (int k = matrix.starts()[row]; columnOf[row] < 0 && k < matrix.starts()[row + 1]; k++) {
      if (rowOf[matrix.columns()[k]] < 0 && Math.abs(matrix.values()[k]) > largest) {
        largest = Math.abs(matrix.values()[k]);
        best = matrix.columns()[k];
      }
    }
    if (best >= 0) {
      match(row, best);
    }
  }

  /** Searches breadth first for a path to a free column, and shifts the matches along it. */
  private boolean augment(int root) {
    Cancellation.check();
    queue[0] = root;
    for (int done = 0, queued = 1; done < queued; done++) {
      int row = queue[done];
      for (int k = matrix.starts()[row]; k < matrix.starts()[row + 1]; k++) {
        int column = matrix.columns()[k];
        if (search[column] == root + 1) {
          continue;
        }
        search[column] = root + 1;
        reachedFrom[column] = row;
        if (rowOf[column] < 0) {
          while (column >= 0) {
            int released = columnOf[reachedFrom[column]];
            match(reachedFrom[column], column);
            column = released;
          }
          return true;
        }
        queue[queued++] = rowOf[column];
      }
    }
    return false;
  }
}
