package dev.descent.preconditioner.system;

import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.preconditioner.Cost;
import dev.descent.preconditioner.PreconditionerFactory;
import dev.descent.preconditioner.multigrid.Hierarchy;

/**
 * A symmetric Gauss-Seidel sweep, for a diagonally dominant matrix whose rows are on the driver.
 */
record GaussSeidel(SquareMatrix matrix) implements PreconditionerFactory {
  @Override
  public Description description() {
    return Description.rough(
        "gauss-seidel", 0, "the diagonal dominates, so coarse levels would not pay");
  }

  @Override
  public boolean needsRowsOnDriver() {
    return true;
  }

  @Override
  public Cost cost(double digits) {
    return matrix.costOnDriver(digits * matrix.jacobiIterations() / 3, 12, 24, 400);
  }

  @Override
  public Preconditioner preconditioner(double[] x) {
    return Hierarchy.gaussSeidel(matrix.toCsr())::apply;
  }
}
