package dev.descent.formula;

import dev.descent.base.Vec;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Makes rows of a {@link ModelMatrix} from the cells of complete rows. It is not thread-safe. */
public final class RowExpander {
  private final ModelMatrix matrix;

  /** Makes the error for a variable that has no finite value in the current row. */
  private final Function<Variable, RuntimeException> refusal;

  private final Entries[] variables;
  private final Entries[][] partsOfTerms;
  private final int[][] firstsOfTerms;
  private final int[] widths;
  private final List<ToDoubleFunction<double[]>> offsets;
  private final ToDoubleFunction<double[]> response;

  /** The most rows that are made at a time. */
  private static final int ROWS = 128;

  /** The most entries that are made at a time, so that they stay in the processor's cache. */
  private static final int MOST_ENTRIES = 4_096;

  /** For each row, the first variable without a finite value or with a new level, or -1. */
  private final int[] faults;

  private final double[][] oneRow = new double[1][];

  /**
   * The number of entries in each row. Some may be zero, and those of a base level have the column
   * -1.
   */
  public final int entries;

  /** The entries, row after row. */
  public final int[] columns;

  public final double[] values;

  /** One variable's entries in each row, which lie in consecutive columns. */
  private static final class Entries {
    final Coding coding;
    final int size;
    final ToDoubleFunction<double[]> function;
    final int count;
    final double[] values;

    /** The pieces of a basis, and the levels of a computed factor. Each is null otherwise. */
    final Pieces pieces;

    final Map<Double, Integer> levels;
    final boolean isFactor;
    final int[] first = new int[ROWS];

    /** The index for a new level: 0 for the base, {@link #size} for no column, or -1 to refuse. */
    final int newLevel;

    Entries(Coding coding, RowAlgebra algebra, int newLevel) {
      this.coding = coding;
      this.newLevel = newLevel;
      size = coding.size();
      pieces = coding instanceof Coding.Smooth smooth ? smooth.basis().pieces() : null;
      count = pieces == null ? 1 : size;
      values = Vec.of(ROWS * count, k -> 1);
      isFactor = coding instanceof Coding.Factor;
      double[] keys = coding instanceof Coding.Factor factor ? factor.values() : new double[0];
      levels =
          keys.length == 0
              ? null
              : IntStream.range(0, keys.length)
                  .boxed()
                  .collect(Collectors.toMap(k -> keys[k], k -> k));
      function =
          isFactor && levels == null
              ? algebra.levelOf(coding.variable().column().orElseThrow())
              : coding.variable().value(algebra);
    }
  }

  public RowExpander(
      ModelMatrix matrix,
      RowAlgebra algebra,
      Function<Variable, RuntimeException> refusal,
      boolean newLevelsAsBase,
      List<String> withoutBase) {
    this.matrix = matrix;
    this.refusal = refusal;
    ToIntFunction<Coding> base =
        coding -> withoutBase.contains(coding.variable().factorName()) ? coding.size() : 0;
    variables =
        matrix.codings().stream()
            .map(
                coding ->
                    new Entries(coding, algebra, newLevelsAsBase ? base.applyAsInt(coding) : -1))
            .toArray(Entries[]::new);
    partsOfTerms =
        matrix.terms().stream()
            .map(
                term ->
                    term.parts().stream()
                        .map(part -> variables[part.index()])
                        .toArray(Entries[]::new))
            .toArray(Entries[][]::new);
    firstsOfTerms =
        matrix.terms().stream()
            .map(term -> term.parts().stream().mapToInt(Term.Part::first).toArray())
            .toArray(int[][]::new);
    widths = matrix.terms().stream().mapToInt(Term::width).toArray();
    Arithmetic<ToDoubleFunction<double[]>> arithmetic = new Arithmetic<>(algebra);
    offsets = matrix.offsets().stream().map(offset -> arithmetic.of(offset.syntax())).toList();
    response = matrix.response() == null ? null : arithmetic.of(matrix.response().syntax());
    entries =
        Arrays.stream(partsOfTerms)
            .mapToInt(
                parts ->
                    Arrays.stream(parts).mapToInt(own -> own.count).reduce(1, Math::multiplyExact))
            .sum();
    faults = new int[Math.max(1, Math.min(ROWS, MOST_ENTRIES / Math.max(1, entries)))];
    columns = new int[faults.length * entries];
    values = new double[columns.length];
  }

  /** Returns how many rows can be made at a time. */
  public int capacity() {
    return faults.length;
  }

  private double finite(double value, Variable variable) {
    if (!Double.isFinite(value)) {
      throw refusal.apply(variable);
    }
    return value;
  }

  /** Returns the value of the label's arithmetic. */
  public double response(double[] cells) {
    return finite(response.applyAsDouble(cells), matrix.response());
  }

  /** Returns the sum of the formula's offsets. */
  public double offset(double[] cells) {
    double sum = 0;
    for (int k = 0; k < offsets.size(); k++) {
      sum += finite(offsets.get(k).applyAsDouble(cells), matrix.offsets().get(k));
    }
    return sum;
  }

  /** Makes one row at the start of the arrays, and returns false if it has an unknown level. */
  public boolean expand(double[] cells) {
    oneRow[0] = cells;
    expand(oneRow, 1);
    if (faults[0] >= 0) {
      Entries own = variables[faults[0]];
      finite(own.function.applyAsDouble(cells), own.coding.variable());
    }
    return isValid(0);
  }

  /** Makes some rows term by term, which is faster than row by row. See {@link #isValid}. */
  public void expand(double[][] cells, int rows) {
    Arrays.fill(faults, -1);
    for (int v = variables.length - 1; v >= 0; v--) {
      evaluate(v, cells, rows);
    }
    for (int t = 0, start = 0, at = 0; t < widths.length; start += widths[t++]) {
      at += addTerm(partsOfTerms[t], firstsOfTerms[t], start, at, rows);
    }
  }

  /** Returns whether all variables of a row had finite values and known levels. */
  public boolean isValid(int row) {
    return faults[row] < 0;
  }

  private void evaluate(int variable, double[][] cells, int rows) {
    Entries own = variables[variable];
    for (int r = 0; r < rows; r++) {
      double value = own.function.applyAsDouble(cells[r]);
      if (own.isFactor) {
        own.first[r] =
            own.levels == null ? (int) value : own.levels.getOrDefault(value + 0.0, own.newLevel);
      } else if (own.pieces != null) {
        own.pieces.evaluate(value, own.values, r * own.count);
      } else {
        own.values[r] = value;
      }
      if (!Double.isFinite(value) || own.first[r] < 0) {
        faults[r] = variable;
      } else if (own.first[r] == own.size) {
        own.first[r] = -1;
      }
    }
  }

  /**
   * Writes the Kronecker product of some variables' entries to each row, in ascending order of
   * their columns.
   *
   * @param start the term's first column
   * @param at the place of its first entry within a row
   * @return the number of its entries
   */
  private int addTerm(Entries[] parts, int[] firsts, int start, int at, int rows) {
    for (int r = 0; r < rows; r++) {
      columns[r * entries + at] = start;
      values[r * entries + at] = 1;
    }
    int count = 1;
    for (int p = 0, stride = 1; p < parts.length; stride *= parts[p].size - firsts[p], p++) {
      // Backwards, because the products with the part's first entry overwrite the factors.
      for (int k = parts[p].count - 1; k >= 0; k--) {
        for (int i = 0; i < count; i++) {
          multiply(at + i, parts[p], firsts[p], k, stride, at + k * count + i, rows);
        }
      }
      count *= parts[p].count;
    }
    return count;
  }

  /**
   * In each row, multiplies the entry at one place by a part's k-th, and writes that to another
   * place.
   */
  private void multiply(
      int from, Entries part, int firstLevel, int k, int stride, int to, int rows) {
    for (int r = 0, row = 0; r < rows; r++, row += entries) {
      int column = columns[row + from];
      int level = part.first[r] - firstLevel;
      // No branch, since a base level is hard to predict.
      columns[row + to] = (column + (level + k) * stride) | ((column | level) >> 31);
      values[row + to] = values[row + from] * part.values[r * part.count + k];
    }
  }
}
