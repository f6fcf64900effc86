package dev.descent.problem.glm.optimum;

import dev.descent.base.Vec;
import dev.descent.family.Family;
import dev.descent.family.Likelihood;
import dev.descent.family.LikelihoodSums;
import dev.descent.family.Loss;
import dev.descent.family.Sums;
import dev.descent.kernel.Block;
import dev.descent.kernel.Kernel;
import dev.descent.kernel.gram.Design;
import dev.descent.kernel.gram.Triangle;
import dev.descent.preconditioner.Cost;
import dev.descent.preconditioner.FullHessian;
import dev.descent.preconditioner.Hessian;
import dev.descent.preconditioner.HessianFactorizer;
import dev.descent.preconditioner.LossCurvature;
import dev.descent.problem.glm.GlmEstimate;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.LogWeights;
import dev.descent.rows.Pass;
import dev.descent.rows.Passes;
import java.util.Optional;
import org.apache.spark.ml.linalg.Matrices;

/** The {@link Optimum} of a model with one predictor. */
record LinearOptimum(GlmEstimate estimate) implements Optimum {
  private static final int SAMPLE = 600;

  /** The number of sums that come before the ranking in the result of the pass. */
  private static final int SUMS = 7;

  /** Weighs each row by its information. */
  record Information(Likelihood family) implements LossCurvature {
    @Override
    public double curvature(double y, double z) {
      return family.information(y, z);
    }

    @Override
    public boolean isQuadratic() {
      return family.isQuadratic();
    }
  }

  /** Weighs each row by the square of its weighted derivative. */
  private record SquaredDerivative(Loss family) implements LossCurvature {
    @Override
    public double curvature(double y, double z) {
      return Math.pow(family.derivative(y, z), 2);
    }

    @Override
    public double[] weights(Block block, double[] x) {
      return Vec.times(Vec.of(block.rows(), block::weight), LossCurvature.super.weights(block, x));
    }

    @Override
    public double weight(Kernel kernel, Block block, int row, double[] x) {
      return block.weight(row) * LossCurvature.super.weight(kernel, block, row, x);
    }
  }

  @Override
  public Cost cost() {
    return estimate.exact().isPresent()
        ? Cost.free(0)
        : new FullHessian(estimate.hessian(), 1).cost(1);
  }

  @Override
  public Matrices matrices(boolean withScores) {
    Hessian hessian = estimate.hessian().under(new Information(estimate.family()));
    Pass<Block> information = hessian.gramPass(estimate.x(), 1);
    Pass<Block> scores =
        hessian.under(new SquaredDerivative(estimate.family())).gramPass(estimate.x(), 1);
    int width = hessian.design().width();
    if (estimate.exact().isPresent()) {
      return new Matrices(
          estimate.exact().get().factor(),
          withScores
              ? Optional.of(Triangle.unpack(width, hessian.rows().run(scores), 0))
              : Optional.empty());
    }
    double[] sums = hessian.rows().run(withScores ? Passes.both(information, scores) : information);
    return new Matrices(
        new HessianFactorizer(hessian).accurate(Triangle.unpack(width, sums, 0), estimate.x()),
        withScores
            ? Optional.of(Triangle.unpack(width, sums, (int) information.length()))
            : Optional.empty());
  }

  @Override
  public Scores scores() {
    Family family = estimate.family();
    Design design = estimate.hessian().design();
    double[] x = estimate.x();
    return block ->
        (row, out) -> {
          Kernel kernel = Kernel.best();
          design.expand(
              kernel,
              block,
              row,
              new Sums()
                  .add(
                      family, block.label(row), block.predictor(kernel, row, x), block.weight(row)),
              out);
        };
  }

  @Override
  public Predictions predictions(int rank) {
    DatasetStats dataset = estimate.hessian().dataset();
    double loss = estimate.totals().loss();
    if (estimate.family().isQuadratic() && !dataset.offsets()) {
      double ofWeights = -LogWeights.of(estimate.hessian().rows());
      return new Predictions(
          new LikelihoodSums(
              dataset.rows(),
              rank,
              dataset.weight(),
              loss,
              0,
              ofWeights,
              2 * loss,
              dataset.weight()),
          estimate.totals().baseline() / 2,
          Optional.empty(),
          Counts.NONE);
    }
    Family family = estimate.family();
    double[] x = estimate.x();
    NullModel constant = new NullModel(estimate);
    Ranking.Slots slots = new Ranking.Slots(family.hasClasses() ? dataset.rows() : 0);
    Passes.PredictorVisitor visitor =
        (block, i, row, z, out) -> {
          double y = block.label(i);
          double weight = block.weight(i);
          out[0] += weight * family.perfectLoss(y);
          out[1] += family.constant(y, weight);
          double information = family.information(y, z);
          out[2] += weight * family.pearson(y, z);
          out[3] += weight * information;
          out[4] += family.actsOnResidual() && information <= Loss.LEAST_WHERE_WRONG ? 1 : 0;
          out[5] += y == Math.rint(y) ? 0 : 1;
          double mean = family.mean(z);
          out[6] += weight * mean;
          if (family.hasClasses()) {
            slots.add(out, SUMS, row, mean, weight * y, weight * (1 - y));
          }
        };
    Pass<Block> measures =
        Passes.byPredictor("measures of fit", (long) SUMS + slots.length(), x, visitor);
    double[] sums = estimate.hessian().rows().run(Passes.both(constant.first(), measures));
    int at = NullModel.SUMS;
    return new Predictions(
        new LikelihoodSums(
            dataset.rows(),
            rank,
            dataset.weight(),
            loss,
            sums[at],
            sums[at + 1],
            family.isQuadratic() ? 2 * loss : sums[at + 2],
            sums[at + 3]),
        family.hasDeviance() ? constant.least(sums) : Double.NaN,
        family.hasClasses() ? Optional.of(slots.ranking(sums, at + SUMS)) : Optional.empty(),
        new Counts((long) sums[at + 4], (long) sums[at + 5], sums[at + 6]));
  }

  @Override
  public boolean ranksAllRows() {
    return true;
  }

  @Override
  public double[] residuals() {
    Family family = estimate.family();
    double[] x = estimate.x();
    double labelShift = estimate.centring().label();
    Passes.Visitor pick =
        (block, i, slot, out) -> {
          double mean = family.mean(block.predictor(Kernel.best(), i, x));
          out[2 * (int) slot] = mean + labelShift;
          out[2 * (int) slot + 1] = block.label(i) - mean;
        };
    return Passes.samplePairs(estimate.hessian().rows(), SAMPLE, pick);
  }
}
