package dev.descent.formula;

import dev.descent.base.Vec;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Makes rows of a {@link ModelMatrix} from the cells of complete rows. It is not thread-safe. */
public final class RowExpander {
  /** Makes the error for a variable that has no finite value in the current row. */
  @FunctionalInterface
  public interface Refusal {
    RuntimeException of(Variable variable);
  }

  private final ModelMatrix matrix;
  private final Refusal refusal;
  private final boolean newLevelsAsBase;
  private final Entries[] variables;
  private final Entries[][] partsOfTerms;
  private final int[][] firstsOfTerms;
  private final int[] widths;
  private final List<ToDoubleFunction<double[]>> offsets;
  private final ToDoubleFunction<double[]> response;

  /** The current row's entries, of which some may be zero. */
  public final int[] columns;

  public final double[] values;
  private int size;

  /** One variable's entries in the current row, which lie in consecutive columns. */
  private static final class Entries {
    final Coding coding;
    final int size;
    final ToDoubleFunction<double[]> function;
    final double[] values;

    /** Null unless the variable has a basis, and unless it is a factor with computed levels. */
    final Pieces pieces;

    final Map<Double, Integer> levels;
    final boolean isFactor;
    int first;

    Entries(Coding coding, RowAlgebra algebra) {
      this.coding = coding;
      size = coding.size();
      pieces = coding instanceof Coding.Smooth smooth ? smooth.basis().pieces() : null;
      values = Vec.of(pieces == null ? 1 : size, k -> 1);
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
      ModelMatrix matrix, RowAlgebra algebra, Refusal refusal, boolean newLevelsAsBase) {
    this.matrix = matrix;
    this.refusal = refusal;
    this.newLevelsAsBase = newLevelsAsBase;
    variables =
        matrix.codings().stream()
            .map(coding -> new Entries(coding, algebra))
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
    int most =
        Arrays.stream(partsOfTerms)
            .mapToInt(
                parts ->
                    Arrays.stream(parts)
                        .mapToInt(own -> own.values.length)
                        .reduce(1, Math::multiplyExact))
            .sum();
    columns = new int[most];
    values = new double[most];
  }

  private double finite(double value, Variable variable) {
    if (!Double.isFinite(value)) {
      throw refusal.of(variable);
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

  /**
   * Makes a row, and returns its number of entries, or -1 if it has a level that the fit had not.
   */
  public int expand(double[] cells) {
    for (Entries own : variables) {
      double value = finite(own.function.applyAsDouble(cells), own.coding.variable());
      if (own.isFactor) {
        own.first =
            own.levels == null
                ? (int) value
                : own.levels.getOrDefault(value + 0.0, newLevelsAsBase ? 0 : -1);
        if (own.first < 0) {
          return -1;
        }
      } else if (own.pieces != null) {
        own.pieces.evaluate(value, own.values);
      } else {
        own.values[0] = value;
      }
    }
    size = 0;
    for (int t = 0, start = 0; t < widths.length; start += widths[t++]) {
      addTerm(partsOfTerms[t], firstsOfTerms[t], start);
    }
    return size;
  }

  /** Adds the Kronecker product of some variables' entries, in ascending order of their columns. */
  private void addTerm(Entries[] parts, int[] firsts, int start) {
    int count = 1;
    columns[size] = start;
    values[size] = 1;
    for (int p = 0, stride = 1; p < parts.length; stride *= parts[p].size - firsts[p], p++) {
      Entries part = parts[p];
      if (part.first < firsts[p]) {
        return;
      }
      // Backwards, because the products with the part's first entry overwrite the factors.
      for (int k = part.values.length - 1; k >= 0; k--) {
        for (int i = 0; i < count; i++) {
          columns[size + k * count + i] = columns[size + i] + (part.first - firsts[p] + k) * stride;
          values[size + k * count + i] = values[size + i] * part.values[k];
        }
      }
      count *= part.values.length;
    }
    size += count;
  }
}
