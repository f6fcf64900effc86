package dev.descent.kernel.gram;

import dev.descent.base.Parallel;
import dev.descent.base.Vec;
import dev.descent.kernel.Kernel;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** A pivoted Cholesky factor, {@code M = R'R}. A dependent column has a zero pivot. */
public final class Factor {
  private static final int POWER_STEPS = 8;

  private final Kernel kernel;
  final Triangle r;
  final int[] order;

  Factor(Kernel kernel, Triangle r, int[] order) {
    this.kernel = kernel;
    this.r = r;
    this.order = order;
  }

  /** Returns the dependent columns, in ascending order. */
  public int[] dependent() {
    int[] places = Vec.indices(r.size, i -> r.get(i, i) == 0);
    Arrays.setAll(places, k -> order[places[k]]);
    Arrays.sort(places);
    return places;
  }

  /** Returns {@code M⁻¹g} over the independent columns, and zero for the others. */
  public double[] solve(double[] gradient) {
    return substitute(halfSolve(gradient), new double[r.size]);
  }

  /** Returns the pivot {@code R_ii²} at a position of the permuted order. */
  public double pivot(int place) {
    return r.get(place, place) * r.get(place, place);
  }

  /** Returns the log determinant of {@code M} without its dependent columns. */
  public double logDeterminant() {
    return IntStream.range(0, r.size)
        .mapToDouble(this::pivot)
        .filter(pivot -> pivot > 0)
        .map(Math::log)
        .sum();
  }

  /** Returns vectors whose dot products are the entries of {@code M⁻¹}. */
  public List<double[]> inverseRoot() {
    return Parallel.map(r.size, j -> halfSolve(Vec.of(r.size, i -> i == j ? 1 : 0)));
  }

  /** Returns the square roots of the diagonal of {@code M}. */
  public double[] columnNorms() {
    double[] norms = Vec.of(r.size, j -> Vec.norm(Vec.of(j + 1, i -> r.get(i, j))));
    return Vec.scatter(norms, order, new double[r.size]);
  }

  /** Solves {@code R'y = g}. */
  public double[] halfSolve(double[] gradient) {
    double[] y = Vec.gather(gradient, order);
    for (int i = 0; i < r.size; i++) {
      y[i] = r.get(i, i) == 0 ? 0 : y[i] / r.get(i, i);
      if (y[i] != 0) {
        kernel.axpy(-y[i], r.entries, i * r.stride + i + 1, y, i + 1, r.size - i - 1);
      }
    }
    return y;
  }

  /**
   * Returns the vector {@code v} with {@code Rv = 0} that agrees with {@code free} in the dependent
   * columns.
   */
  public double[] nullVector(double[] free) {
    return substitute(new double[r.size], Vec.gather(free, order));
  }

  private double[] substitute(double[] right, double[] z) {
    for (int i = r.size - 1; i >= 0; i--) {
      if (r.get(i, i) != 0) {
        z[i] =
            (right[i] - kernel.dot(r.entries, i * r.stride + i + 1, z, i + 1, r.size - i - 1))
                / r.get(i, i);
      }
    }
    return Vec.scatter(z, order, new double[r.size]);
  }

  /** Returns {@code Mx}. */
  public double[] times(double[] x) {
    double[] v = Vec.gather(x, order);
    double[] product = new double[r.size];
    for (int i = 0; i < r.size; i++) {
      int at = i * r.stride + i;
      kernel.axpy(
          kernel.dot(r.entries, at, v, i, r.size - i), r.entries, at, product, i, r.size - i);
    }
    return Vec.scatter(product, order, new double[r.size]);
  }

  /** Estimates the condition number of {@code M} once its columns are divided by their norms. */
  public double scaledCondition(double[] norms) {
    double[] inverse = Arrays.stream(norms).map(norm -> norm > 0 ? 1 / norm : 0).toArray();
    return condition(
        v -> Vec.times(inverse, times(Vec.times(inverse, v))),
        v -> Vec.times(norms, solve(Vec.times(norms, v))));
  }

  /**
   * Does the same, unless a bound that needs no iteration is below a limit. The scaled matrix has
   * the trace n, so its largest eigenvalue is at most n, and its least at least its determinant
   * over e.
   */
  public double scaledConditionOrBound(double[] norms, double limit) {
    double bound = Math.E * r.size;
    for (int i = 0; i < r.size && bound < limit; i++) {
      double ratio = r.get(i, i) == 0 ? 1 : norms[order[i]] / r.get(i, i);
      bound *= ratio * ratio;
    }
    return bound < limit ? bound : scaledCondition(norms);
  }

  /** Estimates a condition number by power iteration on a matrix and on its inverse. */
  public double condition(UnaryOperator<double[]> matrix, UnaryOperator<double[]> inverse) {
    return Math.max(1, largestEigenvalue(matrix) * largestEigenvalue(inverse));
  }

  private double largestEigenvalue(UnaryOperator<double[]> matrix) {
    double[] v = Vec.random(r.size, 6);
    double growth = 1;
    for (int step = 0; step < POWER_STEPS && growth > 0; step++) {
      v = matrix.apply(Vec.times(1 / growth, v));
      growth = Vec.norm(v);
    }
    return growth;
  }
}
