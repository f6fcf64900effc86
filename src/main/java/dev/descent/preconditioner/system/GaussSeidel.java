package dev.descent.preconditioner.system;

import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.preconditioner.Cost;
import dev.descent.preconditioner.PreconditionerFactory;
import dev.descent.preconditioner.multigrid.CsrMatrix;
import dev.descent.preconditioner.multigrid.Hierarchy;
import dev.descent.rows.DatasetStats;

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
    DatasetStats data = matrix.rows().dataset();
    double work = data.entries() + 3.0 * data.rows();
    double memory = data.entries() > Integer.MAX_VALUE / 2 ? Double.POSITIVE_INFINITY : 24 * work;
    return new Cost(
        digits * matrix.jacobiIterations() / 3,
        12 * work,
        memory,
        new Cost.Build(0, 0, 0, 0, 400 * work));
  }

  @Override
  public Preconditioner preconditioner(double[] x) {
    return Hierarchy.gaussSeidel(CsrMatrix.of(matrix.rows().blocks(), matrix.diagonal()))::apply;
  }
}
