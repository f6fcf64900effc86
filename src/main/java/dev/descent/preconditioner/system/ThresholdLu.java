package dev.descent.preconditioner.system;

import dev.descent.base.Cancellation;
import dev.descent.base.Vec;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Sparse LU factors by rows, with small fill dropped and with threshold pivoting among the columns:
 * Saad's ILUTP. The matrix's own entries are never dropped. With a drop tolerance of zero the
 * factors are complete.
 */
final class ThresholdLu {
  /** The diagonal stays the pivot down to this share of its row's largest entry, to limit fill. */
  private static final double PIVOT_THRESHOLD = 0.1;

  /**
   * The same where all other entries have the opposite sign, as in an M-matrix. Its incomplete
   * factors are stable as they are, and an exchange would spoil that.
   */
  private static final double M_MATRIX_THRESHOLD = 1e-7;

  /** The rounding errors of many rows add up to about this share of a pivot's terms. */
  private static final double CANCELLED = 1e-11;

  private final int n;

  /** Each row has its part of L from {@code starts} on, and of U from {@code upperStarts} on. */
  private final int[] starts;

  private final int[] upperStarts;
  private int[] columns;
  private double[] values;
  private int size;
  private final double[] inversePivots;

  /** The column of each row's pivot. */
  private final int[] pivotColumns;

  private boolean complete = true;
  private boolean cancelled;

  private ThresholdLu(SparseRows matrix) {
    n = matrix.size();
    starts = new int[n + 1];
    upperStarts = new int[n];
    columns = new int[matrix.entries()];
    values = new double[columns.length];
    inversePivots = new double[n];
    pivotColumns = IntStream.range(0, n).toArray();
  }

  /**
   * Factors a matrix, unless that takes more than so many entries, or so many multiplications for
   * each.
   */
  static Optional<ThresholdLu> of(
      SparseRows matrix, double tolerance, int mostEntries, int workPerEntry) {
    ThresholdLu lu = new ThresholdLu(matrix);
    WorkRow workRow = lu.new WorkRow(matrix, tolerance, mostEntries);
    for (int i = 0; i < lu.n; i++) {
      workRow.factorRow(i);
      // Gives up early if the budget is being spent much faster than rows are finished.
      double allowed = mostEntries * Math.min(1, 0.1 + 2.0 * i / lu.n);
      if (lu.size > allowed || workRow.work > workPerEntry * allowed) {
        return Optional.empty();
      }
    }
    return Optional.of(workRow.finish());
  }

  /** Returns ILU(0), which has only the matrix's own entries. */
  static ThresholdLu withoutFill(SparseRows matrix) {
    WorkRow workRow =
        new ThresholdLu(matrix).new WorkRow(matrix, Double.POSITIVE_INFINITY, matrix.entries());
    IntStream.range(0, matrix.size()).forEach(workRow::factorRow);
    return workRow.finish();
  }

  /** Returns whether nothing was dropped, so that the product of the factors is the matrix. */
  boolean isComplete() {
    return complete;
  }

  /** Returns whether the terms of some pivot cancelled down to their rounding errors. */
  boolean hasCancelledPivot() {
    return cancelled;
  }

  /** Returns {@code (LU)⁻¹b}. */
  double[] solve(double[] b) {
    double[] y = new double[n];
    for (int i = 0; i < n; i++) {
      y[i] = b[i] - dot(starts[i], upperStarts[i], y);
    }
    double[] x = new double[n];
    for (int i = n - 1; i >= 0; i--) {
      y[i] = (y[i] - dot(upperStarts[i], starts[i + 1], y)) * inversePivots[i];
      x[pivotColumns[i]] = y[i];
    }
    return x;
  }

  private double dot(int from, int to, double[] x) {
    double sum = 0;
    for (int k = from; k < to; k++) {
      sum += values[k] * x[columns[k]];
    }
    return sum;
  }

  /** The row that is being eliminated, held as a dense vector with lists of its entries. */
  private final class WorkRow {
    private final SparseRows matrix;
    private final double tolerance;
    private final int mostEntries;
    private final double[] row = new double[n];

    /** The inverse of {@link #pivotColumns}. */
    private final int[] places = pivotColumns.clone();

    /** For each column, the last row that had an entry there, plus one. */
    private final int[] present = new int[n];

    /** The same for the matrix's own entries. */
    private final int[] given = new int[n];

    /** The places of the entries to the left of the diagonal. */
    private final IntHeap lower = new IntHeap(n);

    private final int[] upper = new int[n];
    private int upperCount;
    private long work;

    WorkRow(SparseRows matrix, double tolerance, int mostEntries) {
      this.matrix = matrix;
      this.tolerance = tolerance;
      this.mostEntries = mostEntries;
    }

    void factorRow(int i) {
      if (i % 256 == 0) {
        Cancellation.check();
      }
      upperCount = 0;
      enter(i, pivotColumns[i]);
      double largest = 0;
      for (int k = matrix.starts()[i]; k < matrix.starts()[i + 1]; k++) {
        int column = matrix.columns()[k];
        if (present[column] != i + 1) {
          enter(i, column);
        }
        given[column] = i + 1;
        row[column] = matrix.values()[k];
        largest = Math.max(largest, Math.abs(row[column]));
      }
      while (!lower.isEmpty()) {
        eliminate(i, lower.removeLeast(), largest);
      }
      upperStarts[i] = size;
      double pivot = choosePivot(i);
      cancelled =
          cancelled
              || (Math.abs(pivot) < CANCELLED * largest
                  && Math.abs(pivot) <= CANCELLED * subtractedFromPivot(i));
      for (int k = 0; k < upperCount; k++) {
        if (upper[k] != pivotColumns[i] && keeps(i, upper[k], Math.abs(pivot))) {
          append(upper[k], row[upper[k]]);
        }
      }
      // A pivot that has vanished is replaced by one of the size of the error so far.
      boolean vanished = Math.abs(pivot) < Vec.EPSILON * largest;
      double error = complete ? Vec.EPSILON : Math.min(1, tolerance);
      inversePivots[i] = 1 / (vanished ? error * largest : pivot);
      starts[i + 1] = size;
    }

    /** Renumbers the columns in the order of their pivots. */
    ThresholdLu finish() {
      for (int k = 0; k < size; k++) {
        columns[k] = places[columns[k]];
      }
      return ThresholdLu.this;
    }

    private void enter(int i, int column) {
      present[column] = i + 1;
      row[column] = 0;
      if (places[column] < i) {
        lower.add(places[column]);
      } else {
        upper[upperCount++] = column;
      }
    }

    /** Subtracts the multiple of an earlier row of U that clears the entry below its pivot. */
    private void eliminate(int i, int earlier, double largest) {
      int pivotColumn = pivotColumns[earlier];
      if (!keeps(i, pivotColumn, Math.min(largest, 1 / Math.abs(inversePivots[earlier])))) {
        return;
      }
      double multiplier = row[pivotColumn] * inversePivots[earlier];
      append(pivotColumn, multiplier);
      int end = starts[earlier + 1];
      for (int k = upperStarts[earlier]; k < end; k++) {
        int column = columns[k];
        if (present[column] != i + 1) {
          enter(i, column);
        }
        row[column] -= multiplier * values[k];
      }
      work += end - upperStarts[earlier];
    }

    private boolean keeps(int i, int column, double scale) {
      double entry = Math.abs(row[column]);
      // Fill that decays along a band ends in subnormal numbers, whose arithmetic is slow.
      if (entry <= Vec.EPSILON * Vec.EPSILON * scale) {
        return false;
      }
      boolean kept = entry > tolerance * scale || given[column] == i + 1;
      complete &= kept;
      return kept;
    }

    private double choosePivot(int i) {
      int diagonal = pivotColumns[i];
      int best = diagonal;
      boolean opposed = true;
      for (int k = 0; k < upperCount; k++) {
        best = Math.abs(row[upper[k]]) > Math.abs(row[best]) ? upper[k] : best;
        opposed &= upper[k] == diagonal || row[upper[k]] * row[diagonal] <= 0;
      }
      double threshold = opposed ? M_MATRIX_THRESHOLD : PIVOT_THRESHOLD;
      if (Math.abs(row[diagonal]) < threshold * Math.abs(row[best])) {
        pivotColumns[places[best]] = diagonal;
        places[diagonal] = places[best];
        pivotColumns[i] = best;
        places[best] = i;
      }
      return row[pivotColumns[i]];
    }

    /** Returns the sum of the sizes of the terms that elimination took from a row's pivot. */
    private double subtractedFromPivot(int i) {
      double sum = 0;
      for (int k = starts[i]; k < upperStarts[i]; k++) {
        int earlier = places[columns[k]];
        for (int u = upperStarts[earlier]; u < starts[earlier + 1]; u++) {
          sum += columns[u] == pivotColumns[i] ? Math.abs(values[k] * values[u]) : 0;
        }
      }
      return sum;
    }

    private void append(int column, double value) {
      if (size == columns.length) {
        int capacity = (int) Math.min(2L * size + 1, (long) mostEntries + n);
        columns = Arrays.copyOf(columns, capacity);
        values = Arrays.copyOf(values, capacity);
      }
      columns[size] = column;
      values[size++] = value;
    }
  }

  /** A binary heap without boxing. */
  private static final class IntHeap {
    private final int[] heap;
    private int count;

    IntHeap(int capacity) {
      heap = new int[capacity];
    }

    boolean isEmpty() {
      return count == 0;
    }

    void add(int value) {
      int at = count++;
      for (; at > 0 && heap[(at - 1) / 2] > value; at = (at - 1) / 2) {
        heap[at] = heap[(at - 1) / 2];
      }
      heap[at] = value;
    }

    int removeLeast() {
      int least = heap[0];
      int last = heap[--count];
      int at = 0;
      for (int child = 1; child < count; child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1] < heap[child] ? 1 : 0;
        if (heap[child] >= last) {
          break;
        }
        heap[at] = heap[child];
        at = child;
      }
      heap[at] = last;
      return least;
    }
  }
}
