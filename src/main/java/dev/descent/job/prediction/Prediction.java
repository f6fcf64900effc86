package dev.descent.job.prediction;

import dev.descent.base.Vec;
import dev.descent.family.Family;
import dev.descent.family.LabelType;
import dev.descent.formula.Effect;
import dev.descent.kernel.Block;
import dev.descent.kernel.Kernel;
import dev.descent.problem.Coefficients;
import dev.descent.problem.ParameterLayout;
import dev.descent.problem.curve.Curve;
import dev.descent.scoring.ModelExpression;
import dev.descent.scoring.groups.JoinedModels;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** The columns that a model adds to a row: {@code prediction}, and any probabilities of classes. */
record Prediction(
    Predictors predictors,
    Gradients gradients,
    ParameterLayout layout,
    Family family,
    LabelType labelType)
    implements Serializable {
  private static final double NEAR_LIMIT = 1e-15;

  /** The linear predictors of the rows of a block, without their offsets. */
  @FunctionalInterface
  interface Predictors extends Serializable {
    /**
     * Returns a function for one task, which gives each predictor's value in each row.
     *
     * @param groups the models of the task's groups, if there is a model for each
     */
    Function<EncodedRows, double[][]> open(Optional<JoinedModels> groups);
  }

  /**
   * Gives the derivatives of a predictor by the columns' coefficients, in blocks of the same rows.
   */
  @FunctionalInterface
  interface Gradients extends Serializable {
    Iterator<Block> of(Iterator<Block> rows);
  }

  static Prediction ofCurve(Curve curve, double[] x) {
    Predictors values =
        groups ->
            curve.inRows(x).andThen(column -> new double[][] {column}).compose(EncodedRows::block);
    return new Prediction(
        values,
        rows -> curve.linearised(rows, x),
        ParameterLayout.single(x.length, false),
        Family.leastSquares(),
        new LabelType.Numeric());
  }

  /**
   * Predicts with a GLM. Only a model with one predictor can have absorbed effects.
   *
   * @param values those of all effects' levels, one effect after another
   */
  static Prediction ofGlm(
      Family family, Coefficients fitted, List<Effect> effects, double[] values) {
    double[][] byPredictor = fitted.layout().split(fitted.x());
    double[] intercepts = fitted.layout().interceptsOf(fitted.x());
    Predictors predictors =
        groups ->
            rows -> {
              Block block = rows.block();
              double[][] z = new double[byPredictor.length][];
              for (int k = 0; k < byPredictor.length; k++) {
                z[k] = block.times(Kernel.best(), byPredictor[k]);
                addEffects(block, effects, values, z[k]);
                for (int i = 0; i < block.rows(); i++) {
                  z[k][i] += intercepts[k];
                }
              }
              return z;
            };
    return new Prediction(predictors, rows -> rows, fitted.layout(), family, fitted.labelType());
  }

  /** Predicts one label with the model of each row's group. */
  static Prediction ofGroups(Family family, Coefficients zeros, int label) {
    int count = zeros.layout().predictors();
    Predictors predictors =
        groups -> rows -> groups.orElseThrow().predictors(label, count, rows.block(), rows.rows());
    return new Prediction(predictors, rows -> rows, zeros.layout(), family, zeros.labelType());
  }

  private static void addEffects(Block block, List<Effect> effects, double[] values, double[] z) {
    for (int effect = 0, first = 0;
        effect < effects.size();
        first += effects.get(effect++).keys().length) {
      for (int i = 0; i < z.length; i++) {
        z[i] +=
            values[
                first + Arrays.binarySearch(effects.get(effect).keys(), block.levels(effect)[i])];
      }
    }
  }

  /**
   * Returns a row's expected label, or each class's probability, from the predictors of its block.
   */
  double[] means(Block block, double[][] z, int row) {
    return labelType.means(
        family.linkFunction(), Vec.of(z.length, k -> z[k][row] + block.offset(row)));
  }

  /** Returns the names of the columns that show the last means. */
  List<String> probabilities() {
    return labelType.probabilityColumns();
  }

  /** Returns whether {@code prediction} is a number, or a class whose name is one. */
  boolean isNumeric() {
    return ModelExpression.areNumbers(labelType.classes());
  }

  /** Returns the loss of a row, given its predictors with their offset. */
  double loss(double label, double[] z) {
    return labelType instanceof LabelType.Multiclass
        ? -Math.log(labelType.means(family.linkFunction(), z)[(int) label])
        : family.loss(label, z[0]);
  }

  /**
   * Returns a predictor that a loss can be taken of. That of a level whose outcomes were all at a
   * limit is infinite, and gets the one whose mean is within rounding of that limit.
   */
  double finite(double z) {
    if (!Double.isInfinite(z) || family.separation().isEmpty()) {
      return z;
    }
    return family.link(family.mean(z) == 0 ? NEAR_LIMIT : 1 - NEAR_LIMIT);
  }
}
