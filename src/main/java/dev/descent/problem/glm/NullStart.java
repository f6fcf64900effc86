package dev.descent.problem.glm;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.family.Family;
import dev.descent.family.Likelihood;
import dev.descent.family.Link;
import dev.descent.kernel.CategoricalColumns;
import dev.descent.optimize.engine.problem.Box;
import dev.descent.problem.Model;
import dev.descent.problem.ParameterLayout;
import dev.descent.problem.glm.separation.Separation;
import dev.descent.rows.ColumnStats;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.Passes;
import dev.descent.rows.Rows;
import java.io.Serializable;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;

/** The start of a fit: the null model, which predicts the labels' mean in every row. */
final class NullStart {
  private final Model model;
  private final ParameterLayout layout;
  private final Rows rows;
  private double[] coefficients;

  NullStart(Model model, ParameterLayout layout, Rows rows) {
    this.model = model;
    this.layout = layout;
    this.rows = rows;
  }

  /**
   * Returns the link of the labels' mean. Under squared error that mean may be outside the link's
   * range, and the labels' magnitude is used instead.
   */
  static double level(Likelihood family, DatasetStats data) {
    double level = family.link(data.meanLabel());
    return Double.isNaN(level)
        ? family.link(Math.sqrt(data.labelSquares(false) / data.weight()))
        : level;
  }

  /** Returns the weighted mean of the offsets, which costs a pass if there are any. */
  static double meanOffset(Rows rows) {
    return rows.dataset().offsets() ? mean(rows, "mean of the offsets", offset -> offset) : 0;
  }

  /**
   * Returns the squared error from which R² is measured: that of the label less any offset, about
   * its mean. Without a constant it is taken about zero, as in R and MLlib.
   */
  double squaredError() {
    DatasetStats data = rows.dataset();
    if (!data.offsets() || !model.family().actsOnResidual()) {
      return data.labelSquares(model.hasConstant());
    }
    double constant = model.hasConstant() ? data.meanLabel() - meanOffset(rows) : 0;
    Passes.Visitor sum =
        (block, i, row, out) ->
            out[0] += block.weight(i) * Math.pow(block.label(i) - block.offset(i) - constant, 2);
    return rows.run(Passes.byRow("error of the null model", 1, sum))[0];
  }

  /** A function of a row's offset. */
  private interface OfOffset extends DoubleUnaryOperator, Serializable {}

  private static double mean(Rows rows, String label, OfOffset function) {
    Passes.Visitor sum =
        (block, i, row, out) -> out[0] += block.weight(i) * function.applyAsDouble(block.offset(i));
    return rows.run(Passes.byRow(label, 1, sum))[0] / rows.dataset().weight();
  }

  /**
   * Returns the null model's coefficients, or zeros if the mean is outside the link's range or
   * zeros fit as well.
   */
  double[] coefficients() {
    coefficients = coefficients == null ? find() : coefficients;
    return coefficients;
  }

  private double[] find() {
    Family family = model.family();
    double[] x = new double[layout.size()];
    double level = level(family, rows.dataset());
    if (family.startsAtZero()
        && family.linkFunction() == Link.LOG
        && model.intercept()
        && rows.dataset().offsets()) {
      // The expected total then equals the actual one.
      level -= Math.log(mean(rows, "mean of the exposures", Math::exp));
      x[layout.columns()] = Double.isFinite(level) ? level : 0;
      return x;
    }
    boolean zeroWillDo =
        family.classesWithPredictors().isPresent()
            || (family.startsAtZero()
                && (family.actsOnResidual() || rows.dataset().offsets() || !model.intercept()));
    if (zeroWillDo || !Double.isFinite(level)) {
      return x;
    }
    level -= meanOffset(rows);
    if (model.effects() > 0) {
      CategoricalColumns widest = model.widestEffect(rows.dataset()).orElseThrow();
      Arrays.fill(x, widest.first(), widest.end(), level);
      return x;
    }
    if (!model.intercept()) {
      return withoutIntercept(level);
    }
    x[layout.columns()] = level;
    return x;
  }

  /**
   * Spreads the null predictor over the columns. With nonnegative columns, no predictor then has
   * the wrong sign.
   */
  private double[] withoutIntercept(double level) {
    ColumnStats stats = rows.stats(true);
    double[] means = stats.means();
    double[] shares =
        Vec.of(
            means.length,
            j -> means[j] == 0 ? 0 : means[j] / (means[j] * means[j] + stats.variances()[j]));
    double total = Vec.dot(shares, means);
    return Vec.times(total > 0.01 ? level / total : 0, shares);
  }

  /**
   * Projects coefficients on the bounds, and adjusts each intercept so that the mean predictor
   * stays.
   */
  double[] withinBounds() {
    Box box = model.penalty().box();
    double[] x = box.clamp(coefficients());
    if (box.isNone() || !model.intercept()) {
      return x;
    }
    double[][] byPredictor = layout.split(x);
    for (int predictor = 0; predictor < byPredictor.length; predictor++) {
      int j = predictor * layout.width() + layout.columns();
      x[j] =
          box.clamp(
              j, coefficients()[j] - Vec.dot(rows.stats(true).means(), byPredictor[predictor]));
    }
    return x;
  }

  /**
   * Refuses labels whose mean is outside the link's range, unless the run will report them as
   * separation.
   */
  void requireMean() {
    Family family = model.family();
    double mean = rows.dataset().meanLabel();
    if (!family.startsAtZero()
        && !Separation.hasUniformLabels(family, rows.dataset())
        && !Double.isFinite(level(family, rows.dataset()))) {
      throw invalid(
          "The labels' mean is %s, which the %s link cannot give. Use another --link, or give a"
              + " --start.",
          Words.figure(mean), family.linkFunction());
    }
  }
}
