package dev.descent.problem.glm.optimum;

import dev.descent.base.Vec;
import dev.descent.family.Loss;
import dev.descent.family.Sums;
import dev.descent.kernel.Block;
import dev.descent.kernel.Kernel;
import dev.descent.preconditioner.Cost;
import dev.descent.preconditioner.elimination.BlockFactorization;
import dev.descent.preconditioner.elimination.Elimination;
import dev.descent.preconditioner.elimination.ProjectedColumns;
import dev.descent.preconditioner.elimination.RowWeights;
import dev.descent.problem.glm.GlmEstimate;
import java.util.Arrays;
import java.util.Optional;
import org.apache.spark.ml.linalg.Matrices;

/**
 * The {@link Optimum} of the narrow columns beside wide factors. With the factors partialled out of
 * them, their information and their scores are those of the Schur complement.
 */
final class EliminatedOptimum implements Optimum {
  private final GlmEstimate estimate;
  private final Elimination elimination;
  private final int[] narrow;
  private BlockFactorization information;

  EliminatedOptimum(GlmEstimate estimate, Elimination elimination) {
    this.estimate = estimate;
    this.elimination = elimination;
    narrow = elimination.wide().narrowUnknowns();
  }

  private BlockFactorization information() {
    if (information == null) {
      information =
          elimination.under(
              RowWeights.of(new LinearOptimum.Information(estimate.family()), estimate.x()));
    }
    return information;
  }

  @Override
  public GlmEstimate estimate() {
    return estimate;
  }

  @Override
  public int[] entries() {
    return Arrays.stream(narrow).sorted().toArray();
  }

  @Override
  public int[] otherDependent() {
    int[] entries = entries();
    return Arrays.stream(elimination.factorization().dependence().unknowns())
        .filter(j -> Arrays.binarySearch(entries, j) < 0)
        .toArray();
  }

  @Override
  public double[] point() {
    return Vec.gather(estimate.x(), narrow);
  }

  @Override
  public double[] functional(int index) {
    double[] shift = estimate.centring().shift();
    return Vec.of(
        narrow.length, k -> narrow[k] == index ? 1 : index == shift.length ? -shift[narrow[k]] : 0);
  }

  @Override
  public boolean isAccurate() {
    return information().isAccurate();
  }

  @Override
  public Cost cost() {
    return elimination.cost(1);
  }

  @Override
  public Matrices matrices(boolean withScores) {
    Loss loss = estimate.family();
    double[] x = estimate.x();
    RowWeights squares =
        block -> {
          double[] derivatives = derivatives(loss, block, x);
          return block.withWeights(Vec.times(derivatives, derivatives));
        };
    return new Matrices(
        information().schur(),
        withScores
            ? Optional.of(information().columns().crossProducts(estimate.hessian().rows(), squares))
            : Optional.empty());
  }

  /** Returns the derivative of each row's weighted loss. */
  private static double[] derivatives(Loss loss, Block block, double[] x) {
    Sums sums = new Sums();
    double[] z = block.times(Kernel.best(), x);
    Arrays.setAll(
        z,
        i ->
            sums.add(
                loss,
                block.label(i),
                z[i] + block.intercept(x) + block.offset(i),
                block.weight(i)));
    return z;
  }

  @Override
  public Scores scores() {
    Loss loss = estimate.family();
    double[] x = estimate.x();
    ProjectedColumns columns = information().columns();
    return block -> {
      double[] derivatives = derivatives(loss, block, x);
      ProjectedColumns.Reader reader = columns.open(block);
      return (row, out) -> reader.write(row, derivatives[row], out);
    };
  }

  @Override
  public Predictions predictions(int rank) {
    return new LinearOptimum(estimate).predictions(rank);
  }

  @Override
  public boolean ranksAllRows() {
    return true;
  }
}
