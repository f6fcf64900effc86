package dev.descent.preconditioner.system;

import dev.descent.optimize.engine.problem.ExplicitHessian;
import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.preconditioner.NoPreconditioner;
import dev.descent.preconditioner.PreconditionerFactory;
import dev.descent.preconditioner.Unfactored;
import dev.descent.preconditioner.WorkingSet;
import java.util.ArrayList;
import java.util.List;

/** Lists the preconditioners of a square system. */
public final class SystemPreconditioners {

  private SystemPreconditioners() {}

  public static List<PreconditionerFactory> of(SquareMatrix matrix) {
    List<PreconditionerFactory> all =
        new ArrayList<>(
            List.of(new NoPreconditioner(), matrix.jacobi(), new DenseCholesky(matrix)));
    all.addAll(multilevel(matrix));
    return all;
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
      all.add(new GaussSeidel(matrix));
      all.addAll(multilevel(matrix));
    }
    all.add(new IncompleteLu(matrix, 4, 1e-2));
    all.add(new IncompleteLu(matrix, 16, 1e-3));
    all.add(new IncompleteLu(matrix, 64, 1e-5));
    all.add(new NormalEquations(matrix));
    return all;
  }

  private static List<PreconditionerFactory> multilevel(SquareMatrix matrix) {
    return List.of(
        new Multigrid(matrix),
        new TwoGrid(matrix, 6),
        new TwoGrid(matrix, 24),
        new TwoGrid(matrix, 96));
  }

  /** Returns the preconditioners that work with bounds. */
  public static List<PreconditionerFactory> withinBounds(SquareMatrix matrix) {
    DenseCholesky dense = new DenseCholesky(matrix);
    PreconditionerFactory explicit =
        new Unfactored(
            dense, 0, x -> ExplicitHessian.whole(dense.gather().symmetric(1), List.of()));
    return matrix.size() <= 2 * WorkingSet.WIDEST
        ? List.of(new NoPreconditioner(), matrix.jacobi(), explicit)
        : List.of(new NoPreconditioner(), matrix.jacobi());
  }

  /** Returns the matrix's Cholesky factor, which shows whether it is definite. */
  public static Preconditioner factor(SquareMatrix matrix) {
    return new DenseCholesky(matrix).preconditioner(new double[0]);
  }
}
