package dev.descent.preconditioner;

import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.kernel.Kernel;
import dev.descent.kernel.gram.Factor;
import dev.descent.kernel.gram.Factorizations;
import dev.descent.kernel.gram.Strips;
import dev.descent.kernel.gram.Triangle;
import dev.descent.rows.ColumnStats;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.Fingerprint;
import dev.descent.rows.Pass;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * A randomised Nyström preconditioner for wide dense rows, after Frangella, Tropp and Udell (2023),
 * "Randomized Nyström preconditioning". It is {@code M = LL' + D} with {@code LL' = HΩ (Ω'HΩ)⁻¹
 * Ω'H}. Here H is the Hessian of a sample, the test matrix Ω consists of sampled rows, and D is the
 * part of H's diagonal that {@code LL'} leaves unexplained.
 */
final class Nystrom extends SampledPreconditioner {
  /** The least entry of D. */
  private static final double LEAST_LEFT = 1e-5;

  private static final int BATCH = 256;

  private final int rank;

  private Nystrom(Hessian hessian, int rank) {
    super(hessian);
    this.rank = rank;
  }

  static List<PreconditionerFactory> factories(Hessian hessian) {
    DatasetStats data = hessian.dataset();
    return IntStream.of(64, 256, 1_024)
        .filter(
            rank ->
                ConditioningEstimate.isDense(data)
                    && 3L * rank <= Math.min(data.columns(), data.rows()))
        .<PreconditionerFactory>mapToObj(rank -> new Nystrom(hessian, rank))
        .toList();
  }

  @Override
  public Description description() {
    return Description.rough(
        "low-rank", rank, "%d shared factors explain most of each column".formatted(rank));
  }

  /** Returns the share of rows in the sample. Its error grows with the columns for each row. */
  private double share() {
    DatasetStats data = hessian.dataset();
    return Math.min(1, Math.max(data.columns(), 8.0 * rank) / (double) data.rows());
  }

  @Override
  public Cost cost(double digits) {
    DatasetStats data = hessian.dataset();
    double bytes = 8.0 * data.columns() * rank;
    double flops = 4 * share() * (double) data.rows() * data.columns() * (rank + 30);
    ConditioningEstimate conditioning = hessian.conditioning();
    // The estimate is for rank 256. A lower rank saves memory, and may miss factors.
    double perDigit =
        rank < 256
            ? (conditioning.nystromIterations() + conditioning.jacobiIterations()) / 2
            : conditioning.nystromIterations();
    return new Cost(
        digits * perDigit,
        2 * bytes,
        10 * bytes,
        new Cost.Build(1, flops, bytes, bytes * (2 + data.partialResults()), bytes * (rank + 100)));
  }

  @Override
  double sampledRows() {
    return rank + 3 * Math.sqrt(rank);
  }

  @Override
  UnaryOperator<double[]> inverse(
      RowSample probes, Standardization units, ColumnStats.Weights weights) {

    Kernel kernel = Kernel.best();
    double[][] omega = Arrays.copyOf(probes.standardised(units), Math.min(rank, probes.rows()));
    int n = omega[0].length;
    int k = omega.length;
    double[] sums = hessian.rows().run(product(omega, units, weights, share()));
    int stride = Triangle.padded(k);
    int squares = Triangle.padded(n) * stride;
    double weight = sums[squares + n];
    double[][] y =
        IntStream.range(0, n)
            .mapToObj(j -> Vec.of(k, c -> sums[j * stride + c] / weight))
            .toArray(double[][]::new);

    // With Y = H omega and R'R = omega'Y, the factors are L = Y R⁻¹.
    double[][] core = Strips.ofColumns(omega).timesInParallel(kernel, Strips.ofRows(y));
    Factor r = Factorizations.cholesky(Triangle.of(core), 1e-11);
    double[][] inverse = r.inverseRoot().toArray(double[][]::new);
    double[][] factors = Strips.ofColumns(y).timesInParallel(kernel, Strips.ofRows(inverse));
    double[] roots =
        Vec.of(
            n,
            j -> {
              double known = units.dataShare(j);
              double seen = Math.max(sums[squares + j] / weight, known / 2);
              return 1
                  / Math.sqrt(
                      Math.max(LEAST_LEFT, seen - Vec.dot(factors[j], factors[j]) + 1 - known));
            });
    Arrays.setAll(factors, j -> Vec.times(roots[j], factors[j]));
    return woodbury(factors, roots);
  }

  /**
   * Applies the Woodbury identity {@code M⁻¹ = S (I - F (I + F'F)⁻¹ F') S}, where {@code S =
   * D^(-1/2)} and {@code F = SL}.
   */
  private static UnaryOperator<double[]> woodbury(double[][] factors, double[] roots) {
    Kernel kernel = Kernel.best();
    int k = factors[0].length;
    Strips strips = Strips.ofRows(factors);
    Triangle inner = Triangle.of(strips.timesInParallel(kernel, strips));
    IntStream.range(0, k).forEach(c -> inner.add(c, c, 1));
    Factor factor = Factorizations.cholesky(inner, 0);
    return gradient -> {
      double[] along = new double[k];
      for (int j = 0; j < roots.length; j++) {
        kernel.axpy(roots[j] * gradient[j], factors[j], 0, along, 0, k);
      }
      double[] solved = factor.solve(along);
      return Vec.of(
          gradient.length,
          j ->
              j < roots.length
                  ? roots[j] * (roots[j] * gradient[j] - kernel.dot(factors[j], 0, solved, 0, k))
                  : gradient[j]);
    };
  }

  /**
   * Returns the pass that sums {@code aa'Ω}, each column's squares and the weights over a sample.
   */
  private static Pass<Block> product(
      double[][] omega, Standardization units, ColumnStats.Weights weights, double share) {
    int n = omega[0].length;
    int squares = Math.multiplyExact(Triangle.padded(n), Triangle.padded(omega.length));
    return Pass.of(
        "shared factors",
        squares + n + 1L,
        firstRow -> {
          Strips right = Strips.ofColumns(omega);
          double[] sums = new double[squares + n + 1];
          List<double[]> batch = new ArrayList<>();
          long[] first = {firstRow};
          Consumer<Block> add =
              block -> {
                int[] chosen = Fingerprint.sample(block, first[0], share);
                first[0] += block.rows();
                for (int from = 0; from < chosen.length; from += BATCH) {
                  Block some =
                      block.select(
                          Arrays.copyOfRange(chosen, from, Math.min(chosen.length, from + BATCH)));
                  double[] rowWeights = weights.of(some);
                  sums[squares + n] += Vec.sum(rowWeights);
                  batch.addAll(Arrays.asList(units.standardise(some, rowWeights)));
                  flush(batch, BATCH, right, sums);
                }
              };
          return new Pass.Work<>(add, () -> flush(batch, 1, right, sums));
        });
  }

  private static double[] flush(List<double[]> batch, int fewest, Strips omega, double[] sums) {
    if (batch.size() >= fewest) {
      Kernel kernel = Kernel.best();
      double[][] rows = batch.toArray(double[][]::new);
      Strips scores = Strips.ofRows(Strips.ofColumns(rows).times(kernel, omega));
      Strips left = Strips.ofRows(rows);
      for (int strip = 0; strip < left.count(); strip++) {
        left.addProduct(
            kernel, strip, scores, scores.count(), sums, strip * Kernel.STRIP * scores.stride());
      }
      int squares = left.stride() * scores.stride();
      for (double[] row : rows) {
        for (int j = 0; j < row.length; j++) {
          sums[squares + j] += row[j] * row[j];
        }
      }
      batch.clear();
    }
    return sums;
  }
}
