package dev.descent.testing;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.linalg.SparseVector;

/**
 * Gaussian elimination with partial pivoting on sparse rows, which shares no code with Descent. It
 * keeps the order of the columns, so it is quick only on a band, with any hubs at its end.
 */
public final class SparseLu {
  /** A row during elimination. As a pivot row, it lists the rows from which it was subtracted. */
  private static final class Row {
    final int index;
    int[] columns;
    double[] values;
    int[] targets;
    double[] multipliers;

    Row(int index, SparseVector entries) {
      this.index = index;
      columns = entries.indices();
      values = entries.values();
    }

    /** Clears the first entry with a row that starts in the same column. */
    double subtract(Row pivot) {
      double multiplier = values[0] / pivot.values[0];
      int[] union = new int[columns.length + pivot.columns.length];
      double[] sums = new double[union.length];
      int count = 0;
      for (int k = 1, p = 1; k < columns.length || p < pivot.columns.length; count++) {
        int here = k < columns.length ? columns[k] : Integer.MAX_VALUE;
        int there = p < pivot.columns.length ? pivot.columns[p] : Integer.MAX_VALUE;
        union[count] = Math.min(here, there);
        sums[count] =
            (here <= there ? values[k++] : 0)
                - (there <= here ? multiplier * pivot.values[p++] : 0);
      }
      columns = Arrays.copyOf(union, count);
      values = Arrays.copyOf(sums, count);
      return multiplier;
    }
  }

  private final Network matrix;
  private final Row[] pivots;

  /** Factors a regular matrix. */
  public SparseLu(Network matrix) {
    this.matrix = matrix;
    int n = matrix.size();
    pivots = new Row[n];
    List<List<Row>> startingAt = Stream.<List<Row>>generate(ArrayList::new).limit(n).toList();
    IntStream.range(0, n)
        .mapToObj(i -> new Row(i, matrix.row(i)))
        .forEach(row -> startingAt.get(row.columns[0]).add(row));
    for (int j = 0; j < n; j++) {
      List<Row> rows = startingAt.get(j);
      Row pivot =
          rows.stream()
              .max(Comparator.comparingDouble(row -> Math.abs(row.values[0])))
              .orElseThrow();
      rows.remove(pivot);
      pivot.targets = rows.stream().mapToInt(row -> row.index).toArray();
      pivot.multipliers = rows.stream().mapToDouble(row -> row.subtract(pivot)).toArray();
      rows.forEach(row -> startingAt.get(row.columns[0]).add(row));
      rows.clear();
      pivots[j] = pivot;
    }
  }

  /** Returns {@code A⁻¹b}, after iterative refinement. */
  public double[] solve(double[] b) {
    double[] x = substitute(b.clone());
    for (int step = 0; step < 2; step++) {
      double[] residual = matrix.times(x);
      Arrays.setAll(residual, i -> b[i] - residual[i]);
      double[] correction = substitute(residual);
      Arrays.setAll(x, j -> x[j] + correction[j]);
    }
    return x;
  }

  private double[] substitute(double[] b) {
    for (Row pivot : pivots) {
      for (int k = 0; k < pivot.targets.length; k++) {
        b[pivot.targets[k]] -= pivot.multipliers[k] * b[pivot.index];
      }
    }
    double[] x = new double[b.length];
    for (int j = b.length - 1; j >= 0; j--) {
      Row row = pivots[j];
      double rest = b[row.index];
      for (int k = 1; k < row.columns.length; k++) {
        rest -= row.values[k] * x[row.columns[k]];
      }
      x[j] = rest / row.values[0];
    }
    return x;
  }
}
