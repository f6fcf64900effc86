package dev.descent.preconditioner.system;

import dev.descent.optimize.engine.problem.ExplicitHessian;
import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.preconditioner.NoPreconditioner;
import dev.descent.preconditioner.PreconditionerFactory;
import dev.descent.preconditioner.Unfactored;
import dev.descent.preconditioner.WorkingSet;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Lists the preconditioners of a square system. */
public final class SystemPreconditioners {

  private SystemPreconditioners() {}

  public static List<PreconditionerFactory> of(SquareMatrix matrix) {
    return Stream.<PreconditionerFactory>concat(
            Stream.of(
                new NoPreconditioner(),
                matrix.jacobi(),
                new DenseCholesky(matrix),
                new Multigrid(matrix)),
            Stream.of(6, 24, 96).map(shrink -> new TwoGrid(matrix, shrink)))
        .toList();
  }

  /**
   * Returns the preconditioners of an unsymmetric matrix.
   *
   * @param dominant whether its diagonal is positive and large enough for Gauss-Seidel sweeps to be
   *     stable
   */
  public static List<PreconditionerFactory> unsymmetric(SquareMatrix matrix, boolean dominant) {
    List<PreconditionerFactory> all =
        new ArrayList<>(List.of(new NoPreconditioner(), matrix.jacobi(), new DenseLu(matrix)));
    if (dominant) {
      all.addAll(List.of(new GaussSeidel(matrix), new Multigrid(matrix)));
      Stream.of(6, 24, 96).forEach(shrink -> all.add(new TwoGrid(matrix, shrink)));
    }
    return all;
  }

  /** Returns the preconditioners that work with bounds. */
  public static List<PreconditionerFactory> withinBounds(SquareMatrix matrix) {
    DenseCholesky dense = new DenseCholesky(matrix);
    PreconditionerFactory explicit =
        new Unfactored(
            dense, 0, x -> ExplicitHessian.whole(dense.gather().symmetric(1), List.of()));
    return matrix.diagonal().length <= 2 * WorkingSet.WIDEST
        ? List.of(new NoPreconditioner(), matrix.jacobi(), explicit)
        : List.of(new NoPreconditioner(), matrix.jacobi());
  }

  /** Returns the matrix's Cholesky factor, which shows whether it is definite. */
  public static Preconditioner factor(SquareMatrix matrix) {
    return new DenseCholesky(matrix).preconditioner(new double[0]);
  }
}
