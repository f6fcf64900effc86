package dev.descent.inference;

import dev.descent.base.Vec;
import dev.descent.kernel.gram.Factor;
import dev.descent.kernel.gram.Factorizations;
import dev.descent.kernel.gram.Triangle;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The covariance of some of a fit's coefficients, as a result keeps it. With dependent columns it
 * comes from a generalised inverse, so it is right for every combination that the rows determine.
 *
 * @param entries the entries of x that it covers, in ascending order
 * @param matrix has NaN in the row and the column of a coefficient that has no variance
 * @param root {@code L} with {@code LL'} equal to the matrix, where that is ill-conditioned, and
 *     else empty. Columns far from zero make it so. The terms of {@code L'g} then lose half as many
 *     digits to cancellation as those of {@code g'Vg}
 */
public record CovarianceMatrix(int[] entries, double[][] matrix, double[][] root) {

  /** A wider matrix would make a file of more than 100 MB. */
  public static final int MOST_COEFFICIENTS = 2_000;

  public static final CovarianceMatrix NONE =
      new CovarianceMatrix(new int[0], new double[0][], new double[0][]);

  /** The least eigenvalue of the correlations at which every variance keeps eight digits. */
  private static final double LEAST_EIGENVALUE = 1e-8;

  /**
   * Computes the matrix, unless it is too wide.
   *
   * @param covarianceOf is asked only about the entries that have a variance
   * @param classicalOf gives the classical matrix, if this is a sandwich. A sandwich's own rounding
   *     errors can hide that it is ill-conditioned
   * @param rootOf gives a root's row for each of the same entries, if it can
   */
  static CovarianceMatrix of(
      int[] entries,
      IntPredicate hasVariance,
      Function<int[], Triangle> covarianceOf,
      Optional<Function<int[], Triangle>> classicalOf,
      Function<int[], Optional<List<double[]>>> rootOf) {
    if (entries.length > MOST_COEFFICIENTS) {
      return NONE;
    }
    int[] known =
        IntStream.range(0, entries.length).filter(k -> hasVariance.test(entries[k])).toArray();
    int[] asked = Arrays.stream(known).map(k -> entries[k]).toArray();
    Triangle computed = covarianceOf.apply(asked);
    double[][] matrix = undefined(entries.length, entries.length);
    for (int i = 0; i < known.length; i++) {
      for (int j = i; j < known.length; j++) {
        matrix[known[i]][known[j]] = matrix[known[j]][known[i]] = computed.get(i, j);
      }
    }
    boolean needsRoot =
        isIllConditioned(matrix)
            || classicalOf.filter(of -> isIllConditioned(of.apply(asked).symmetric(1))).isPresent();
    Optional<List<double[]>> rows = needsRoot ? rootOf.apply(asked) : Optional.empty();
    double[][] root =
        rows.map(found -> undefined(entries.length, found.get(0).length)).orElse(NONE.root);
    rows.ifPresent(
        found -> IntStream.range(0, known.length).forEach(k -> root[known[k]] = found.get(k)));
    return new CovarianceMatrix(entries, matrix, root);
  }

  private static double[][] undefined(int rows, int columns) {
    return Stream.generate(() -> Vec.of(columns, j -> Double.NaN))
        .limit(rows)
        .toArray(double[][]::new);
  }

  /**
   * Returns whether the variance of some combination would lose half of its digits to cancellation.
   */
  public static boolean isIllConditioned(double[][] matrix) {
    int[] varying = Vec.indices(matrix.length, j -> matrix[j][j] > 0);
    double[] deviations = Vec.of(varying.length, k -> Math.sqrt(matrix[varying[k]][varying[k]]));
    Triangle correlations = new Triangle(varying.length);
    for (int i = 0; i < varying.length; i++) {
      for (int j = i; j < varying.length; j++) {
        correlations.set(i, j, matrix[varying[i]][varying[j]] / deviations[i] / deviations[j]);
      }
    }
    Factor factor = Factorizations.cholesky(correlations, LEAST_EIGENVALUE);
    return factor.dependent().length > 0
        || (varying.length > 1
            && factor.condition(UnaryOperator.identity(), factor::solve) > 1 / LEAST_EIGENVALUE);
  }

  /** Returns the variance of a combination of entries of x, or NaN unless each has one. */
  double variance(int[] combined, double[] factors) {
    int[] used = Vec.indices(combined.length, k -> factors[k] != 0);
    int[] places = Arrays.stream(used).map(k -> placeOf(combined[k])).toArray();
    if (Arrays.stream(places).anyMatch(place -> place < 0)) {
      return Double.NaN;
    }
    double[] weights = Vec.gather(factors, used);
    if (root.length == 0) {
      return Vec.dot(
          weights,
          Vec.of(places.length, k -> Vec.dot(weights, Vec.gather(matrix[places[k]], places))));
    }
    double[] sum = new double[root[0].length];
    for (int k = 0; k < places.length; k++) {
      Vec.addTo(sum, weights[k], root[places[k]]);
    }
    return Vec.dot(sum, sum);
  }

  /** Returns the row of an entry of x, which is negative if the matrix does not cover it. */
  public int placeOf(int entry) {
    return Arrays.binarySearch(entries, entry);
  }
}
