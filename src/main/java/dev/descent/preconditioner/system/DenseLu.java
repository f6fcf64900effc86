package dev.descent.preconditioner.system;

import dev.descent.base.Words;
import dev.descent.kernel.gram.Lu;
import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.optimize.engine.problem.Preconditioner.Quality;
import dev.descent.preconditioner.Cost;
import dev.descent.preconditioner.PreconditionerFactory;
import dev.descent.rows.Passes;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Preconditions a square system by the LU factors of its matrix, on the driver. */
record DenseLu(SquareMatrix matrix) implements PreconditionerFactory {
  @Override
  public Description description() {
    String columns = Words.count(matrix.size(), "column", "columns");
    return new Description("full", 0, Quality.EXACT, "LU factors of " + columns + " are cheap");
  }

  @Override
  public Cost cost(double digits) {
    double n = matrix.size();
    double bytes = 8 * n * n;
    // Its updates of rows run at about a quarter of the speed of the Gram kernel.
    return new Cost(
        2,
        bytes,
        8 * bytes,
        new Cost.Build(
            1,
            0,
            n > Cost.WIDEST_FULL ? Double.POSITIVE_INFINITY : bytes,
            bytes,
            n * n * (8 * n / 3 + 600)));
  }

  @Override
  public Preconditioner preconditioner(double[] x) {
    int n = matrix.size();
    double[] entries =
        matrix
            .rows()
            .run(
                Passes.bySlice(
                    "gather the matrix", (long) n * n, (block, firstRow) -> block.toArray()));
    Lu lu =
        new Lu(
            IntStream.range(0, n)
                .mapToObj(i -> Arrays.copyOfRange(entries, i * n, (i + 1) * n))
                .toArray(double[][]::new));
    return new Factors(
        lu::solve,
        Quality.EXACT,
        lu.isSingular() ? Factors.Finding.SINGULAR : Factors.Finding.NOTHING);
  }
}
