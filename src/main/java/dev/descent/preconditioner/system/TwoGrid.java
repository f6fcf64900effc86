package dev.descent.preconditioner.system;

import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.preconditioner.Cost;
import dev.descent.preconditioner.PreconditionerFactory;
import dev.descent.preconditioner.multigrid.Aggregates;
import dev.descent.preconditioner.multigrid.CsrMatrix;
import dev.descent.preconditioner.multigrid.Hierarchy;
import dev.descent.preconditioner.multigrid.PairwiseAggregation;
import dev.descent.rows.DatasetStats;
import java.util.Optional;

/**
 * The additive two-grid preconditioner {@code M⁻¹ = D⁻¹ + P (P'AP)⁻¹ P'}, for a sparse system whose
 * rows stay on the executors. It needs no product with A, so an iteration remains one job. The
 * executors find strong connections and sum the coarse matrix, which the driver solves by
 * multigrid.
 *
 * @param shrink the coarse matrix has at most 1/shrink of the entries
 */
record TwoGrid(SquareMatrix matrix, int shrink) implements PreconditionerFactory {
  private static final int MOST_ROUNDS = 10;

  @Override
  public Description description() {
    return Description.rough(
        "multilevel", shrink, "a coarse copy of the matrix on the driver cures its slow errors");
  }

  @Override
  public Cost cost(double digits) {
    double rows = (double) matrix.rows().dataset().rows();
    double coarse = matrix.work() / shrink;
    double perDigit =
        matrix.suitsAggregation()
            ? Math.min(5 * Math.sqrt(shrink), matrix.jacobiIterations())
            : matrix.jacobiIterations();
    return new Cost(
        digits * perDigit,
        50 * coarse + 16 * rows,
        50 * coarse + 100 * rows,
        new Cost.Build(12, 0, 32 * rows, 120 * rows, 20_000 * rows));
  }

  @Override
  public Preconditioner preconditioner(double[] x) {
    double[] diagonal = matrix.diagonal();
    Preconditioner smooth = matrix.jacobi().inverse();
    DatasetStats data = matrix.rows().dataset();
    double limit = PairwiseAggregation.usualLimit((double) data.entries() / (double) data.rows());
    Aggregates groups = Aggregates.singles(diagonal.length);
    for (int round = 0; round < MOST_ROUNDS; round++) {
      double[] mass = groups.sums(diagonal);
      // No diagonal is known yet, so none counts as dominant.
      CsrMatrix strong =
          CsrMatrix.of(CoarseRows.strongest(matrix.rows(), groups), new double[mass.length], mass);
      int before = groups.count();
      groups =
          groups.then(PairwiseAggregation.of(strong, limit * Math.pow(2, Math.max(0, round - 1))));
      boolean stuck = round > 2 && groups.count() > 0.9 * before;
      Optional<CsrMatrix> coarse =
          stuck || (long) groups.count() * shrink <= diagonal.length
              ? CoarseRows.sum(matrix, groups, shrink)
              : Optional.empty();
      if (coarse.isPresent()) {
        return additive(smooth, groups, new Hierarchy(coarse.get(), matrix.symmetric()));
      }
    }
    return smooth;
  }

  private static Preconditioner additive(
      Preconditioner smooth, Aggregates groups, Hierarchy coarse) {
    return new MultigridCycle(
        coarse,
        gradient -> {
          double[] z = smooth.solve(gradient);
          groups.spread(coarse.solve(groups.sums(gradient)), z);
          return z;
        });
  }
}
