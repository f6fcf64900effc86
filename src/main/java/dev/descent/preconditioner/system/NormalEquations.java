package dev.descent.preconditioner.system;

import dev.descent.base.Vec;
import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.preconditioner.Cost;
import dev.descent.preconditioner.PreconditionerFactory;

/**
 * {@code M⁻¹ = D⁻¹A'}, where D holds the columns' squared norms. {@code AM⁻¹} is then symmetric and
 * definite, so GCR converges on any regular matrix, as conjugate gradients do on the normal
 * equations. It squares the condition number and takes a second pass, so it is the last resort.
 */
record NormalEquations(SquareMatrix matrix) implements PreconditionerFactory {
  @Override
  public Description description() {
    return Description.rough("normal-equations", 0, "no other scaling converges");
  }

  @Override
  public boolean isFallback() {
    return true;
  }

  @Override
  public Cost cost(double digits) {
    return Cost.free(100 * digits);
  }

  @Override
  public Preconditioner preconditioner(double[] x) {
    double[] squares = ColumnSums.squares(matrix.rows());
    double[] inverse = Vec.of(squares.length, j -> squares[j] > 0 ? 1 / squares[j] : 0);
    return residual -> Vec.times(ColumnSums.weighted(matrix.rows(), residual), inverse);
  }
}
