package dev.descent.ml.adapter;

import dev.descent.base.Vec;
import dev.descent.family.Family;
import dev.descent.family.SeparationRule;
import dev.descent.job.PreparedFit;
import dev.descent.job.Start;
import dev.descent.kernel.Block;
import dev.descent.kernel.Kernel;
import dev.descent.optimize.Options;
import dev.descent.optimize.Status;
import dev.descent.problem.Coefficients;
import dev.descent.problem.Model;
import dev.descent.problem.glm.Centring;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.Passes;
import dev.descent.rows.Rows;
import dev.descent.spark.internals.RegressionErrors;
import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;
import org.slf4j.LoggerFactory;

/**
 * The cached rows of one call of {@code train}.
 *
 * @param read the rows as they were read, of which the others may be a view
 */
public record Training(Rows rows, Rows read) implements AutoCloseable {
  /** A label at the edge of the link's range, such as a count of 0, is fitted to within this. */
  private static final double EDGE = 1e-15;

  /** A function of one row of a block. */
  @FunctionalInterface
  public interface RowValue extends Serializable {
    double of(Block block, int row);
  }

  Training(Rows rows) {
    this(rows, rows);
  }

  public int columns() {
    return rows.dataset().columns();
  }

  /** Returns the weighted mean of a function over the rows, in one pass. */
  public double mean(RowValue value) {
    Passes.Visitor add = (block, i, row, out) -> out[0] += block.weight(i) * value.of(block, i);
    return rows.run(Passes.byRow("a mean", 1, add))[0] / rows.dataset().weight();
  }

  /** Returns Bessel's correction, which turns a population variance into a sample variance. */
  public double sampleFactor() {
    double weight = rows.dataset().weight();
    double rest = weight - (rows.dataset().weights() ? mean(Block::weight) : 1);
    return rest > 0 ? weight / rest : 1;
  }

  public boolean hasOneLabel() {
    return rows.dataset().labelSquares(true) == 0;
  }

  public boolean isConstant(int column) {
    return rows.stats(true).variances()[column] == 0;
  }

  /** Returns the rows with constant columns set to zero. Closing those closes these. */
  Training withoutConstants() {
    double[] means = rows.stats(true).means();
    double[] constants = Vec.of(columns(), j -> isConstant(j) ? means[j] : 0);
    if (Vec.largest(constants) == 0) {
      return this;
    }
    LoggerFactory.getLogger(Training.class)
        .warn(
            "Constant columns get a coefficient of 0, as in MLlib, and do not stand for an"
                + " intercept.");
    return new Training(new Centring(constants, 0, 0).apply(rows), read);
  }

  /** Fits a model with one predictor. */
  public TrainingResult fit(Model model, Start start, Options options) {
    Family family = model.family();
    double label = rows.dataset().meanLabel();
    if (hasOneLabel() && family.isAtLimit(label) && model.hasFreeIntercept(columns())) {
      return TrainingResult.interceptOnly(
          model,
          columns(),
          family.link(Math.abs(label - EDGE)),
          Status.UNBOUNDED,
          family.separation().map(SeparationRule::uniform).orElse("All labels are zero")
              + ", so the objective has no minimum. Check the label.");
    }
    return fitClasses(model, 0, start, options);
  }

  /** Fits a model with one predictor for each class, or a single one if {@code classes} is 0. */
  public TrainingResult fitClasses(Model model, int classes, Start start, Options options) {
    List<String> names = IntStream.range(0, classes).mapToObj(Integer::toString).toList();
    return new PreparedFit(rows, names, model, start, options)
        .run((estimate, report) -> TrainingResult.of(model, estimate, report));
  }

  @Override
  public void close() {
    try (read) {
      if (!rows.equals(read)) {
        rows.close();
      }
    }
  }

  /** Measures the residuals of a linear fit, in one pass. */
  public RegressionErrors regressionErrors(Coefficients coefficients) {
    DatasetStats dataset = rows.dataset();
    double[] x = coefficients.x();
    double mean = dataset.meanLabel();
    double weight = dataset.weight();
    Passes.Visitor add =
        (block, i, row, out) -> {
          double z = block.predictor(Kernel.best(), i, x);
          double residual = block.label(i) - z;
          out[0] += block.weight(i) * residual * residual;
          out[1] += block.weight(i) * Math.abs(residual);
          out[2] += block.weight(i) * (z - mean) * (z - mean);
        };
    double[] sums = rows.run(Passes.byRow("measures of fit", 3, add));
    double variance = dataset.labelVariance();
    return new RegressionErrors(
        dataset.rows(),
        weight,
        sums[0] / weight,
        sums[1] / weight,
        sums[2] / weight,
        coefficients.layout().intercept()
            ? variance * sampleFactor() * (weight - 1) / weight
            : variance + mean * mean);
  }
}
