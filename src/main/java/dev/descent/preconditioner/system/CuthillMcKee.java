package dev.descent.preconditioner.system;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The reverse Cuthill-McKee order of the graph of {@code A + A'}. It keeps the fill of a band
 * within the band, however the unknowns were numbered, and a tree has none. Hubs come last, because
 * all their neighbours would otherwise share one level of the search.
 */
final class CuthillMcKee {
  /** A hub has over this many times the mean number of neighbours. */
  private static final int HUB = 10;

  private final int[] starts;
  private final int[] neighbours;
  private final boolean[] seen;
  private final int[] order;

  private CuthillMcKee(SparseRows matrix, int[] rowOfColumn) {
    int n = matrix.size();
    starts = new int[n + 2];
    for (int i = 0; i < n; i++) {
      for (int k = matrix.starts()[i]; k < matrix.starts()[i + 1]; k++) {
        starts[i + 2]++;
        starts[rowOfColumn[matrix.columns()[k]] + 2]++;
      }
    }
    Arrays.parallelPrefix(starts, Math::addExact);
    neighbours = new int[starts[n + 1]];
    for (int i = 0; i < n; i++) {
      for (int k = matrix.starts()[i]; k < matrix.starts()[i + 1]; k++) {
        int other = rowOfColumn[matrix.columns()[k]];
        neighbours[starts[i + 1]++] = other;
        neighbours[starts[other + 1]++] = i;
      }
    }
    seen = new boolean[n];
    order = new int[n];
  }

  /** Returns the rows in their new order, given the column that is each row's diagonal. */
  static int[] of(SparseRows matrix, int[] diagonalColumns) {
    return new CuthillMcKee(matrix, SparseRows.inverse(diagonalColumns)).reversed();
  }

  private int degree(int node) {
    return starts[node + 1] - starts[node];
  }

  private int[] reversed() {
    int n = order.length;
    int placed = 0;
    for (int i = 0; i < n; i++) {
      if (degree(i) > (double) HUB * neighbours.length / n) {
        seen[i] = true;
        order[placed++] = i;
      }
    }
    for (int seed = 0; seed < n; seed++) {
      if (!seen[seed]) {
        // The first search ends at the rim of the component, where the levels are narrowest.
        int end = search(seed, placed);
        Arrays.stream(order, placed, end).forEach(node -> seen[node] = false);
        placed = search(order[end - 1], placed);
      }
    }
    return IntStream.range(0, n).map(i -> order[n - 1 - i]).toArray();
  }

  /** Lists a component breadth first from a place in the order, and returns where it ends. */
  private int search(int root, int from) {
    int end = from;
    order[end++] = root;
    seen[root] = true;
    for (int done = from; done < end; done++) {
      int first = end;
      for (int k = starts[order[done]]; k < starts[order[done] + 1]; k++) {
        int node = neighbours[k];
        if (!seen[node]) {
          seen[node] = true;
          int at = end++;
          for (; at > first && degree(order[at - 1]) > degree(node); at--) {
            order[at] = order[at - 1];
          }
          order[at] = node;
        }
      }
    }
    return end;
  }
}
