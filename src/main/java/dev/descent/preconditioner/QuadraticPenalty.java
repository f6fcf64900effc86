package dev.descent.preconditioner;

import dev.descent.base.Vec;
import java.util.Arrays;
import java.util.List;

/**
 * The penalty {@code x'Px / 2} on the columns of a linear model. {@code P} is diagonal, and is the
 * sum of some {@linkplain PenaltyTerm terms}, each with its strength. An index after the last
 * column, such as the intercept's, is not penalised.
 */
public final class QuadraticPenalty {
  private final double[] diagonal;

  /** Adds up terms, which may overlap. */
  public QuadraticPenalty(int columns, List<PenaltyTerm> terms) {
    diagonal = new double[columns];
    for (PenaltyTerm term : terms) {
      for (int j = term.first(); j < term.end(); j++) {
        diagonal[j] += term.strength() * term.weights()[j - term.first()];
      }
    }
  }

  public static QuadraticPenalty none(int columns) {
    return new QuadraticPenalty(columns, List.of());
  }

  /** Returns the diagonal of {@code P}, which the caller must not change. */
  public double[] diagonal() {
    return diagonal;
  }

  public double diagonal(int index) {
    return index < diagonal.length ? diagonal[index] : 0;
  }

  /** Returns whether it penalises no column. */
  public boolean isZero() {
    return Vec.largest(diagonal) == 0;
  }

  /** Returns whether it penalises every column. */
  public boolean isDefinite() {
    return diagonal(0) > 0 && Arrays.stream(diagonal).allMatch(entry -> entry > 0);
  }

  /** Returns {@code x'Px / 2}. */
  public double value(double[] x) {
    return value(x, 0);
  }

  /** Returns the same for one predictor's coefficients, which start at an index of x. */
  public double value(double[] x, int from) {
    double sum = 0;
    for (int j = 0; j < diagonal.length; j++) {
      // An unpenalised coefficient adds nothing, even if it has overflowed.
      sum += diagonal[j] == 0 ? 0 : diagonal[j] * x[from + j] * x[from + j];
    }
    return sum / 2;
  }

  /** Returns {@code Px}, with as many entries as x. */
  public double[] gradient(double[] x) {
    return Vec.of(x.length, j -> j < diagonal.length ? diagonal[j] * x[j] : 0);
  }
}
