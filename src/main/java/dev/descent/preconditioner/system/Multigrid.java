package dev.descent.preconditioner.system;

import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.preconditioner.Cost;
import dev.descent.preconditioner.PreconditionerFactory;
import dev.descent.preconditioner.multigrid.CsrMatrix;
import dev.descent.preconditioner.multigrid.Hierarchy;
import dev.descent.rows.DatasetStats;

/**
 * Aggregation-based algebraic multigrid for a sparse system whose rows are on the driver. {@code
 * M⁻¹} is one cycle of a {@link Hierarchy}.
 */
record Multigrid(SquareMatrix matrix) implements PreconditionerFactory {

  @Override
  public Description description() {
    return Description.rough("multilevel", 0, "coarser copies of the matrix cure its slow errors");
  }

  @Override
  public boolean needsRowsOnDriver() {
    return true;
  }

  @Override
  public Cost cost(double digits) {
    DatasetStats data = matrix.rows().dataset();
    double work = data.entries() + 3.0 * data.rows();
    // Where aggregation does badly, what is left is the gain of Gauss-Seidel over the diagonal.
    double perDigit =
        matrix.suitsAggregation()
            ? Math.min(3, matrix.jacobiIterations() / 2)
            : matrix.jacobiIterations() / 2;
    double memory = data.entries() > Integer.MAX_VALUE / 2 ? Double.POSITIVE_INFINITY : 36 * work;
    return new Cost(digits * perDigit, 25 * work, memory, new Cost.Build(0, 0, 0, 0, 2_000 * work));
  }

  @Override
  public Preconditioner preconditioner(double[] x) {
    Hierarchy hierarchy =
        new Hierarchy(CsrMatrix.of(matrix.rows().blocks(), matrix.diagonal()), matrix.symmetric());
    return new MultigridCycle(hierarchy, hierarchy::cycle);
  }
}
