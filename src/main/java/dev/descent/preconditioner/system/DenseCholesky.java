package dev.descent.preconditioner.system;

import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.kernel.Block;
import dev.descent.kernel.Kernel;
import dev.descent.kernel.RowView;
import dev.descent.kernel.gram.Design;
import dev.descent.kernel.gram.Factor;
import dev.descent.kernel.gram.Factorizations;
import dev.descent.kernel.gram.Triangle;
import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.optimize.engine.problem.Preconditioner.Quality;
import dev.descent.preconditioner.Cost;
import dev.descent.preconditioner.FactoredHessian;
import dev.descent.preconditioner.PreconditionerFactory;
import dev.descent.rows.Pass;
import dev.descent.rows.Passes;
import java.util.stream.IntStream;

/** Preconditions a symmetric system by the Cholesky factor of its matrix, on the driver. */
record DenseCholesky(SquareMatrix matrix) implements PreconditionerFactory {
  @Override
  public Description description() {
    String columns = Words.count(matrix.size(), "column", "columns");
    return new Description(
        "full", 0, Quality.EXACT, "a Cholesky factor of " + columns + " is cheap");
  }

  @Override
  public Cost cost(double digits) {
    return Cost.ofFactor(2, matrix.size() + 1.0, 0, 1);
  }

  @Override
  public Preconditioner preconditioner(double[] x) {
    double[] diagonal = matrix.diagonal();
    int n = diagonal.length;
    Factor factor =
        Factorizations.cholesky(
            Kernel.best(), gather(), Vec.of(n, i -> (8 + n) * Vec.EPSILON * Math.abs(diagonal[i])));
    boolean illConditioned =
        factor.scaledCondition(Vec.of(n, i -> Math.sqrt(Math.abs(diagonal[i])))) > 1e6;
    return new FactoredHessian(
        factor, new Design(false, new double[n]), 1, Quality.EXACT, illConditioned);
  }

  /** Brings the matrix to the driver, in one pass. */
  Triangle gather() {
    int n = matrix.size();
    Pass<Block> pass =
        Passes.bySlice("gather the matrix", Triangle.packedLength(n), DenseCholesky::aboveDiagonal);
    Triangle whole = Triangle.unpack(n, matrix.rows().run(pass), 0);
    IntStream.range(0, n).forEach(i -> whole.add(i, i, matrix.diagonal()[i]));
    return whole;
  }

  /** Returns a block's part of the packed upper triangle, with zeros on the diagonal. */
  private static double[] aboveDiagonal(Block block, int firstRow) {
    int left = block.columns() - firstRow;
    double[] slice =
        new double[Triangle.packedLength(left) - Triangle.packedLength(left - block.rows())];
    int at = 0;
    for (int i = 0; i < block.rows(); i++) {
      RowView entries = block.row(i);
      for (int k = 0; k < entries.size(); k++) {
        int offset = entries.column(k) - (firstRow + i);
        if (offset > 0) {
          slice[at + offset] = entries.value(k);
        }
      }
      at += left - i;
    }
    return slice;
  }
}
