package dev.descent.job;

import dev.descent.base.Vec;
import dev.descent.family.Family;
import dev.descent.family.LabelType;
import dev.descent.family.Squared;
import dev.descent.input.features.RowEncoder;
import dev.descent.input.text.Numerals;
import dev.descent.problem.Coefficients;
import dev.descent.problem.curve.Curve;
import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import org.apache.commons.lang3.ArrayUtils;

/** The columns that a model adds to a row: {@code prediction}, and any probabilities of classes. */
record Prediction(Predictors predictors, Family family, LabelType labelType)
    implements Serializable {
  /** The linear predictors of a row, without its offset. */
  @FunctionalInterface
  interface Predictors extends Serializable {
    /** Returns a function for one task, whose result is empty for an incomplete row. */
    Function<RowEncoder, Optional<double[]>> open();
  }

  static Prediction ofCurve(Curve curve, double[] x) {
    Predictors values =
        () -> {
          ToDoubleFunction<double[]> function = curve.at(x);
          return row -> row.numbers().map(cells -> new double[] {function.applyAsDouble(cells)});
        };
    return new Prediction(values, new Squared(), new LabelType.Numeric());
  }

  /** Predicts with a GLM. Only a model with one predictor can have absorbed effects. */
  static Prediction ofGlm(Family family, Coefficients fitted, double[] effects) {
    double[][] sets =
        effects.length == 0
            ? fitted.layout().split(fitted.x())
            : new double[][] {ArrayUtils.addAll(fitted.x(), effects)};
    double[] intercepts = fitted.layout().interceptsOf(fitted.x());
    Predictors predictors =
        () -> row -> row.products(sets).map(z -> Vec.of(z.length, k -> z[k] + intercepts[k]));
    return new Prediction(predictors, family, fitted.labelType());
  }

  /**
   * Returns a function for one task that gives a row's expected label, or each class's probability.
   */
  Function<RowEncoder, Optional<double[]>> openMeans() {
    Function<RowEncoder, Optional<double[]>> linear = predictors.open();
    return row ->
        linear
            .apply(row)
            .map(z -> labelType.means(family, Vec.of(z.length, k -> z[k] + row.offset())));
  }

  /** Returns the names of the columns that show the last means. */
  List<String> probabilities() {
    return labelType.probabilityColumns();
  }

  /** Returns whether {@code prediction} is a number, or a class whose name is one. */
  boolean isNumeric() {
    return labelType.classes().stream()
        .noneMatch(label -> Double.isNaN(new Numerals('.').parse(label)));
  }
}
