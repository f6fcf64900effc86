package dev.descent.preconditioner;

import dev.descent.base.ColumnNames;
import dev.descent.base.Vec;
import dev.descent.kernel.gram.Factor;
import dev.descent.kernel.gram.Factorizations;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Of dependent columns, a factorisation leaves out the last. Where those are the columns of a
 * factor's levels, the base level's should be left out instead, so that the others are measured
 * against it.
 */
public final class BaseLevelsLast {
  /** A column takes part in a dependence if it has this share of the largest part. */
  private static final double INVOLVED = 1e-6;

  private BaseLevelsLast() {}

  /**
   * Returns the factor with base levels left out in place of other columns of their terms.
   *
   * @param norms the norm of each of the factor's columns
   * @param columnOf gives the model's column for each of them, or -1 for the intercept
   */
  public static Factor of(
      Factor factor, double[] norms, ColumnNames names, IntUnaryOperator columnOf) {
    BitSet dependent = new BitSet();
    Arrays.stream(factor.dependent()).forEach(dependent::set);
    if (dependent.isEmpty()) {
      return factor;
    }
    BitSet leftOut = (BitSet) dependent.clone();
    for (ColumnNames.TermSpan term : names.terms()) {
      int[] inTerm =
          IntStream.range(0, term.categorical() ? norms.length : 0)
              .filter(k -> term.has(columnOf.applyAsInt(k)) && norms[k] > 0)
              .toArray();
      IntPredicate isBase = k -> names.isOfBaseLevel(columnOf.applyAsInt(k));
      int[] bases = Arrays.stream(inTerm).filter(isBase).filter(k -> !dependent.get(k)).toArray();
      if (bases.length > 0) {
        Map<Integer, double[]> nullVectors = new TreeMap<>();
        Arrays.stream(inTerm)
            .filter(k -> dependent.get(k) && !isBase.test(k))
            .forEach(
                k ->
                    nullVectors.put(
                        k,
                        Vec.times(
                            norms, factor.nullVector(Vec.of(norms.length, j -> j == k ? 1 : 0)))));
        Arrays.stream(bases).forEach(base -> exchange(base, nullVectors, leftOut));
      }
    }
    return leftOut.equals(dependent) ? factor : Factorizations.without(factor, leftOut);
  }

  /**
   * Leaves out a column in place of the one whose null vector has most of it, by a step of Gaussian
   * elimination.
   */
  private static void exchange(int base, Map<Integer, double[]> nullVectors, BitSet leftOut) {
    ToDoubleFunction<Integer> share =
        k -> Math.abs(nullVectors.get(k)[base]) / Vec.largest(nullVectors.get(k));
    nullVectors.keySet().stream()
        .filter(k -> share.applyAsDouble(k) > INVOLVED)
        .max(Comparator.comparingDouble(share))
        .ifPresent(
            k -> {
              double[] pivot = nullVectors.remove(k);
              nullVectors
                  .values()
                  .forEach(other -> Vec.addTo(other, -other[base] / pivot[base], pivot));
              leftOut.clear(k);
              leftOut.set(base);
            });
  }
}
