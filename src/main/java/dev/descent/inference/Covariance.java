package dev.descent.inference;

import dev.descent.base.Parallel;
import dev.descent.base.Vec;
import dev.descent.kernel.Kernel;
import dev.descent.kernel.gram.Factor;
import dev.descent.kernel.gram.Factorizations;
import dev.descent.kernel.gram.Triangle;
import dev.descent.problem.glm.optimum.Optimum;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The variances of a fit's coefficients, before any factor for dispersion or degrees of freedom.
 * With the information {@code H}, the classical covariance is {@code H⁻¹} and the sandwich is
 * {@code H⁻¹ M H⁻¹}. See Zeileis, Köll and Graham (2020).
 *
 * @param meat {@code M}, the sum of the scores' outer products, for a sandwich
 */
record Covariance(Optimum optimum, Factor information, Optional<Triangle> meat) {
  /** A pivot below this share of its diagonal entry is rounding error. */
  private static final double ROUNDING = 1e-14;

  int rank() {
    return optimum.entries().length - information.dependent().length;
  }

  Covariance classical() {
    return new Covariance(optimum, information, Optional.empty());
  }

  /** A coefficient's entry of the inverse information, and that of the sandwich if there is one. */
  record Variance(double classical, double chosen) {}

  /**
   * Returns the variance of each reported entry of x, which is NaN where the rows do not determine
   * it or the matrices do not cover it.
   */
  List<Variance> variances() {
    double[] point = optimum.point();
    double[] slack = slack(point);
    int[] entries = optimum.entries();
    List<Variance> known =
        Parallel.map(entries.length, k -> variance(optimum.functional(entries[k]), point, slack));
    List<Variance> all =
        new ArrayList<>(
            Collections.nCopies(
                optimum.estimate().reported(), new Variance(Double.NaN, Double.NaN)));
    for (int k = 0; k < entries.length; k++) {
      all.set(entries[k], known.get(k));
    }
    return all;
  }

  private Variance variance(double[] functional, double[] point, double[] slack) {
    double[] half = information.halfSolve(functional);
    double classical = Vec.dot(half, half);
    if (classical == 0
        || Math.abs(Vec.dot(functional, slack)) > 1e-7 * Math.abs(Vec.dot(functional, point))) {
      return new Variance(Double.NaN, Double.NaN);
    }
    if (meat.isEmpty()) {
      return new Variance(classical, classical);
    }
    double[] solved = information.solve(functional);
    return new Variance(
        classical, Math.max(0, Vec.dot(solved, meat.get().symmetricTimes(Kernel.best(), solved))));
  }

  /** Returns the covariance matrix of some entries of x, times a factor. */
  Triangle of(int[] entries, double factor) {
    Kernel kernel = Kernel.best();
    List<double[]> left =
        Parallel.map(
            entries.length,
            k ->
                meat.isEmpty()
                    ? information.halfSolve(optimum.functional(entries[k]))
                    : information.solve(optimum.functional(entries[k])));
    Triangle matrix = new Triangle(entries.length);
    Parallel.each(
        entries.length,
        i -> {
          double[] right =
              meat.isEmpty() ? left.get(i) : meat.get().symmetricTimes(kernel, left.get(i));
          for (int j = i; j < entries.length; j++) {
            matrix.set(i, j, factor * kernel.dot(right, 0, left.get(j), 0, right.length));
          }
        });
    return matrix;
  }

  /** Returns each entry's row of a root of that matrix. It is computed without the matrix. */
  List<double[]> root(int[] entries, double factor) {
    // With H = R'R and M = S'S, the sandwich is R⁻¹ B'B R⁻ᵀ for B = SR⁻¹. The same B serves all
    // entries, so its rounding errors cancel in a combination as the entries do.
    Optional<List<double[]>> whitened =
        meat.map(sum -> rootRows(sum.copy(), optimum.entries().length))
            .map(rows -> Parallel.map(rows.size(), i -> information.halfSolve(rows.get(i))));
    return Parallel.map(
        entries.length,
        k -> {
          double[] half =
              Vec.times(Math.sqrt(factor), information.halfSolve(optimum.functional(entries[k])));
          return whitened
              .map(
                  rows ->
                      Vec.of(
                          rows.size(),
                          i -> Kernel.best().dot(rows.get(i), 0, half, 0, half.length)))
              .orElse(half);
        });
  }

  /**
   * Returns the rows of {@code S} with {@code S'S} equal to a semidefinite matrix, which it
   * overwrites.
   */
  static List<double[]> rootRows(Triangle matrix, int size) {
    Factorizations.cholesky(matrix, ROUNDING);
    return IntStream.range(0, size)
        .mapToObj(i -> Vec.of(size, j -> j < i || matrix.get(i, i) == 0 ? 0 : matrix.get(i, j)))
        .toList();
  }

  /** Returns whether the sandwich is positive definite over the independent columns. */
  boolean isDefinite() {
    return meat.map(
            sum ->
                Arrays.equals(
                    Factorizations.cholesky(sum.copy(), ROUNDING).dependent(),
                    information.dependent()))
        .orElse(true);
  }

  /**
   * Standard errors are those of the fit without the dependent columns. Returns the distance of x
   * from that fit.
   */
  private double[] slack(double[] point) {
    double[] free = new double[point.length];
    for (int j : information.dependent()) {
      free[j] = point[j];
    }
    return information.nullVector(free);
  }
}
